import { expect, test } from "vitest";
import { resumeRuns, runPlan } from "../../src/library.js";
import { dwell, ON } from "../engine/support.js";
import { realBench } from "../run/support.js";
import { eventually, startBenchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { webhook } from "./support.js";

function rack() {
  const supply = (address) => ({ model: "DPM8605", protocol: "modbus", bus: "line", address });
  return scratch({
    "bench.json": {
      buses: { line: { port: "unused" } },
      devices: { psu: supply(1), other: supply(2) },
      slots: { A: { psu: "psu" }, B: { psu: "other" } },
      simulation: { psu: { load: "10 ohm" }, other: { load: "100 ohm" } },
    },
    "plan.json": {
      name: "Soak",
      devices: { psu: "supply" },
      steps: [
        { do: "set", device: "psu", voltage: "5 V", current: "1 A", output: true },
        { do: "check", channel: "psu.current", min: "0.4 A", onFail: "stop" },
        dwell("10 min"),
      ],
    },
  });
}

test("a slot is shown and posted while the rest of the rack runs on", async () => {
  const hook = await webhook();
  const args = ["run", "plan.json", "--sim", "--realtime", "--slot", "A=SN-1", "--slot", "B=SN-2"];
  const run = startBenchseq([...args, "--notify", `discord=${hook.url}`], { cwd: rack() });
  await run.until(
    () => hook.posts.length > 0 && /B {2}FAIL +Unit SN-2 is done.*Report: .*report\.html/.test(run.seen.stderr),
  );
  expect(hook.posts).toMatchObject([{ body: { content: expect.stringMatching(/FAIL: .* in slot `B`/) } }]);
  expect(run.seen.stderr).not.toContain("SN-1 is done");
  run.child.kill("SIGTERM");
  expect((await run.exited).code).toBe(143);
});

test("the guard posts in the format that the run was given", async (context) => {
  const hook = await webhook();
  const bench = await realBench(context, { over: "tcp", steps: [ON, dwell("10 min")] });
  const run = await bench.powered(["run", "plan.json", "--notify", `discord=${hook.url}`, "--notify-on", "pass"]);
  run.child.kill("SIGKILL");
  await eventually(() => hook.posts.length > 0);
  expect(hook.posts).toMatchObject([{ body: { content: expect.stringContaining("the guard closed the run") } }]);
  await run.exited;
});

test.each([
  { first: true, again: false, told: 1 },
  { first: true, again: true, told: 0 },
  { first: false, again: false, told: 0 },
])("a resume says so if it alone posts nothing: %j", async ({ first, again, told }) => {
  const folder = rack();
  const notify = [{ url: (await webhook()).url, format: "slack" }];
  const stop = new AbortController();
  const { record } = await runPlan({
    plan: `${folder}/plan.json`,
    sim: true,
    out: folder,
    notify: first ? notify : [],
    signal: stop.signal,
    onEvent: (event) => event.do === "dwell" && stop.abort(),
  });
  const said = [];
  await resumeRuns([record], { notify: again ? notify : [], onMessage: (text) => said.push(text) });
  expect(said.filter((text) => text.includes("--notify"))).toHaveLength(told);
});
