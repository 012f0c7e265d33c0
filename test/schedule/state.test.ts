import { readFileSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { StateFile } from "../../src/schedule/state.js";
import { ROOT, scratch, writeFiles } from "../support/files.js";
import { Lab } from "./support.js";

const VERSION_1 = readFileSync(join(ROOT, "test/fixtures/schedule-state-v1.json"), "utf8");

afterEach(() => vi.unstubAllEnvs());

function stateHolding(content) {
  const state = new StateFile(join(scratch({ "schedule.json": "" }), "schedule.json"));
  if (content !== undefined) writeFiles(dirname(state.path), { [basename(state.path)]: content });
  return state;
}

test("state in format 1 opens, and tells what was missed since", async () => {
  const lab = new Lab("2026-10-26T12:00Z", [{ name: "nightly", cron: "30 2 * * *" }], "Europe/Berlin");
  lab.store = stateHolding(VERSION_1);
  await lab.runUntil("2026-10-27T12:00Z");
  expect(lab.skips).toEqual([expect.stringContaining("due at 2026-10-26 02:30:00 +01:00")]);
  expect(JSON.parse(readFileSync(lab.store.path, "utf8"))).toEqual({
    format: 1,
    schedule: expect.stringMatching(/schedule\.json$/),
    jobs: [{ ...JSON.parse(VERSION_1).jobs[0], last: "2026-10-27T01:30:00.000Z" }],
  });
});

test("each schedule file has its own state, by whichever path it is named", async () => {
  const folder = scratch({ "a.json": "", "b.json": "" });
  symlinkSync(join(folder, "a.json"), join(folder, "link.json"));
  const jobs = [{ name: "__proto__", cron: "@daily", timezone: "UTC", last: 1000 }];
  await new StateFile(join(folder, "a.json")).save(jobs);
  expect(await new StateFile(join(folder, "link.json")).load()).toEqual(jobs);
  expect(await new StateFile(join(folder, "b.json")).load()).toEqual([]);
});

test.each([
  ['{ "format": 2 }', "from a newer benchseq"],
  ['{ "format": 1, "jobs": [', "cannot be read"],
  ['{ "format": 1, "jobs": [{ "name": "a" }] }', "is damaged"],
  ["null", "is damaged"],
])("%s is refused and left as it is", async (content, message) => {
  const lab = new Lab("2026-06-01T00:00Z", [{ name: "a", cron: "@daily" }]);
  lab.store = stateHolding(content);
  await expect((await lab.start())()).rejects.toThrow(message);
  expect(readFileSync(lab.store.path, "utf8")).toBe(content);
});

test("a state folder that cannot be written is explained", async () => {
  vi.stubEnv("BENCHSEQ_STATE_DIR", join(scratch({ file: "" }), "file"));
  await expect(stateHolding().save([])).rejects.toThrow("set BENCHSEQ_STATE_DIR");
});

test("states that the first release kept under other spellings are taken over, the latest firing first", async () => {
  const folder = scratch({ "a.json": "", "b.json": "" });
  symlinkSync(join(folder, "a.json"), join(folder, "other-spelling.json"));
  const state = new StateFile(join(folder, "a.json"));
  const stored = (file, last) => ({
    format: 1,
    schedule: join(folder, file),
    jobs: [{ name: "a", cron: "@daily", timezone: "UTC", last: new Date(last).toISOString() }],
  });
  writeFiles(dirname(state.path), {
    "1.json": stored("a.json", 1000),
    "2.json": stored("other-spelling.json", 2000),
    "3.json": stored("b.json", 3000),
    "4.json": "{",
  });
  expect((await state.load()).map(({ last }) => last)).toEqual([2000, 1000]);
});
