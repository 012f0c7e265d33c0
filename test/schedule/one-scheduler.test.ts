import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { StateFile } from "../../src/schedule/state.js";
import { scratch } from "../support/files.js";

test("a schedule has one scheduler, whichever state folder each would use", async () => {
  const folder = scratch({ "schedule.json": {} });
  onTestFinished(() => void vi.unstubAllEnvs());
  function lockWith(state) {
    vi.stubEnv("BENCHSEQ_STATE_DIR", join(folder, state));
    return new StateFile(join(folder, "schedule.json")).lock();
  }
  const first = await lockWith("mine");
  expect(await lockWith("yours")).toHaveProperty("heldBy");
  await first.release();
  const second = await lockWith("yours");
  expect(second).toHaveProperty("release");
  await second.release();
});
