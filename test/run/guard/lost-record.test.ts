import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { verifyRecord } from "../../../src/record/verify.js";
import { AT_12_V, dwell, ON } from "../../engine/support.js";
import { CLI, start } from "../../support/cli.js";
import { eventsIn, realBench, records, resultIn } from "../support.js";

const canMount = spawnSync("unshare", ["-rm", "mount", "-t", "tmpfs", "tmpfs", "/mnt"]).status === 0;

describe.concurrent("a record that is taken away during its run", () => {
  test.for([
    ["deleted with the folder above it", (record) => rmSync(join(record, ".."), { recursive: true })],
    ["moved", (record) => renameSync(record, join(record, "../../moved"))],
  ])("%s: the run stops, says why, and puts all of it back", async ([, takeAway], context) => {
    const bench = await realBench(context, { over: "tcp" });
    const run = await bench.powered();
    const [record] = records(bench.folder);
    takeAway(record);
    expect((await run.exited).code).toBe(3);
    expect(bench.psu().output).toBe(false);
    expect(resultIn(record)).toMatchObject({
      verdict: "error",
      reason: expect.stringContaining("was deleted or moved during the run"),
      counts: { passed: 1 },
    });
    expect(eventsIn(record, "off")).toMatchObject([{ confirmed: true }]);
    expect(readFileSync(join(record, "source/plan.json"))).toEqual(readFileSync(join(bench.folder, "plan.json")));
    expect((await verifyRecord(record)).intact).toBe(true);
  });

  test.skipIf(!canMount)("by a full disk that holds the state folder too: it keeps its true end", async (context) => {
    const steps = [ON, AT_12_V, dwell("10 min")];
    const bench = await realBench(context, { over: "tcp", steps, plan: { sample: "20 ms" } });
    mkdirSync(join(bench.folder, "disk"));
    const script = `
      mount -t tmpfs -o size=512k tmpfs disk
      "$@" run plan.json --out disk/reports >/dev/null &
      until grep -qs '"type":"check"' disk/reports/*/journal.jsonl; do sleep 0.1; done
      cat /dev/zero >disk/filler
      wait
      "$@" runs disk/reports
      rm disk/filler
      "$@" off
      cp -r disk/reports .`;
    const options = { cwd: bench.folder, env: { ...bench.env, BENCHSEQ_STATE_DIR: join(bench.folder, "disk/state") } };
    const args = ["-rm", "sh", "-c", script, "sh", process.execPath, CLI];
    const { stdout, stderr } = await start("unshare", args, options, context.onTestFinished).exited;
    expect(stdout).toMatch(/Test +ERROR/);
    expect(stderr).not.toMatch(/lost power|state folder/);
    expect(resultIn(records(bench.folder)[0])).toMatchObject({ verdict: "error", code: "DISK", outputsOff: true });
  });
});
