// Node's Windows build under Wine. `.ci/wine` sets that up and runs this.
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { AT_12_V, dwell, ON } from "../engine/support.js";
import { records, resultIn } from "../run/support.js";
import { eventually } from "../support/cli.js";
import { writeFiles } from "../support/files.js";
import { isMarkRunning, NODE, program, windowsPath, wineBench } from "./support.js";

const INTERRUPTED = { verdict: "interrupted", outputsOff: true, closedBy: "guard" };
/** The test ends this step, by lowering the load. */
const UNTIL_TOLD = { do: "until", channel: "psu.mode", equals: "CC", timeout: "2 min" };
const SCRIPT = `import { definePlan } from "benchseq";
export default definePlan({
  devices: { psu: "supply" },
  async run({ psu }, test) {
    await psu.set({ voltage: "12 V", current: "2 A", output: true });
    await test.check("Rail", (await psu.read()).voltage, { min: 11, max: 13, unit: "V" });
  },
});`;

/** Waits for the seal, checks it on Linux, and gives the result. */
async function verified(bench) {
  const [record] = records(bench.folder);
  await eventually(() => existsSync(join(record, "SHA256SUMS")));
  expect(await bench.start(["verify", record]).exited).toMatchObject({ code: 0 });
  expect(bench.psu()).toMatchObject({ output: false, highestVoltage: 12 });
  return resultIn(record);
}

test.for(["plan.json", "plan.ts"])(
  "%s passes on a COM port, and its record verifies on Linux",
  async (plan, context) => {
    const bench = await wineBench(context, { steps: [ON, AT_12_V], files: { "plan.ts": SCRIPT } });
    const run = bench.benchseq("run", plan, "--dut", "Prüfling-Ω");
    expect(await run.code(), run.seen.stdout).toBe(0);
    await run.shows("Prüfling-Ω");
    expect(await verified(bench)).toMatchObject({ verdict: "pass", outputsOff: true });
    const check = bench.benchseq("verify", String.raw`REPORTS\*z_*`);
    expect(await check.code(), check.seen.stdout).toBe(0);
  },
);

test("after the runner's whole tree is ended, the guard switches off and says so on the console", async (context) => {
  const bench = await wineBench(context);
  const run = await bench.reach("dwell");
  bench.node(program("end-tree.js"), await run.pid());
  await run.shows("benchseq guard: Switched off psu");
  expect(await verified(bench)).toMatchObject(INTERRUPTED);
});

test("a runner that the guard ends exits with 137", async (context) => {
  const bench = await wineBench(context);
  const run = await bench.reach("dwell", "--require", program("freeze.cjs"));
  writeFiles(bench.folder, { freeze: "" });
  expect(await run.code()).toBe(137);
  await run.shows("The runner froze");
  expect(await verified(bench)).toMatchObject(INTERRUPTED);
});

test("Ctrl-C aborts the run", async (context) => {
  const bench = await wineBench(context);
  const run = await bench.reach("dwell");
  run.child.stdin.write("\x03");
  expect(await run.code()).toBe(130);
  expect(await verified(bench)).toMatchObject({ verdict: "aborted", outputsOff: true });
});

test("closing the terminal switches off", async (context) => {
  const bench = await wineBench(context);
  const run = await bench.reach("dwell");
  run.child.kill("SIGKILL");
  expect(await verified(bench)).toMatchObject({ outputsOff: true });
});

test("a paused console does not hold the run up", async (context) => {
  const bench = await wineBench(context, { steps: [ON, AT_12_V, UNTIL_TOLD, dwell("7 s")] });
  const run = await bench.reach("until");
  run.pause();
  bench.sim.unit("psu").setLoad(1);
  expect(await verified(bench)).toMatchObject({ verdict: "pass" });
  expect(run.seen.stdout).not.toContain("PASS");
  run.resume();
  await run.shows("PASS");
  expect(await run.code()).toBe(0);
});

test("files that another program holds for a moment leave a pass a pass", async (context) => {
  const bench = await wineBench(context, { steps: [ON, AT_12_V, UNTIL_TOLD] });
  const run = await bench.reach("until");
  const [record] = records(bench.folder);
  const markers = join(bench.folder, "state/open-runs");
  const held = [join(record, "checks.csv"), join(record, "report.html"), join(markers, readdirSync(markers)[0])];
  await bench.node(program("hold.js"), ...held.map(windowsPath)).until(() => existsSync(join(bench.folder, "held")));
  bench.sim.unit("psu").setLoad(1);
  await run.until(() => !bench.psu().output);
  await setTimeout(2000);
  writeFiles(bench.folder, { "let-go": "" });
  expect(await run.code(), run.seen.stdout).toBe(0);
  expect(await verified(bench)).toMatchObject({ verdict: "pass" });
  expect(readdirSync(markers)).toEqual([]);
});

test.for(["exit", "Ctrl-C", "kill"])("a tool's child does not outlive it: %s", async (end, context) => {
  const mark = `mark-${process.pid}-${end}`;
  const bench = await wineBench(context, {
    steps: [ON, { do: "exec", tool: "flash" }, dwell("10 min")],
    bench: { tools: { flash: { command: [NODE, program("tool.js"), end] } } },
    env: { MARK: mark },
  });
  const run = await bench.reach("exec");
  await run.until(() => existsSync(join(bench.folder, "child")));
  if (end !== "exit") expect(isMarkRunning(mark)).toBe(true);
  if (end === "kill") bench.node("--eval", `process.kill(${await run.pid()})`);
  if (end === "Ctrl-C") run.child.stdin.write("\x03");
  await eventually(() => !isMarkRunning(mark));
  if (end === "exit") run.child.stdin.write("\x03");
  expect(await verified(bench)).toMatchObject({ outputsOff: true });
});

test("a schedule has one state, in whichever letter case it is named", async (context) => {
  const jobs = [{ name: "yearly", cron: "0 0 29 2 *", plan: "plan.json" }];
  const bench = await wineBench(context, { files: { "schedule.json": { jobs } } });
  for (const path of ["schedule.json", `../${basename(bench.folder)}/schedule.json`.toUpperCase()]) {
    const scheduler = bench.benchseq("schedule", path);
    await scheduler.shows("next due");
    scheduler.child.stdin.write("\x03");
    expect(await scheduler.code(), scheduler.seen.stdout).toBe(0);
  }
  expect(readdirSync(join(bench.folder, "state/schedules"))).toHaveLength(1);
});
