import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { VirtualClock } from "../../src/core/virtual-clock.js";
import { isSealed } from "../../src/record/seal.js";
import { simulate } from "../../src/sim/simulation.js";
import { readLine } from "../../src/station/lines.js";
import { shiftText, wordFor } from "../../src/station/state.js";
import { AT_12_V, dwell, ON } from "../engine/support.js";
import { eventually } from "../support/cli.js";
import { scratch, writeFiles } from "../support/files.js";
import { LED, openStation, stationFiles } from "./support.js";

const ASKING = { steps: [ON, LED] };
const containing = (text) => expect.stringContaining(text);

test.each([
  ["\x02 SN-1\t\r", { is: "serial", dut: "SN-1" }],
  ["a  SN 1", { is: "serial", slot: "A", dut: "SN 1" }],
  ["Bay 2 SN-1", { is: "serial", slot: "Bay 2", dut: "SN-1" }],
  ["bay 2", { is: "slot", slot: "Bay 2" }],
  ["STOP Bay 2", { is: "stop", slot: "Bay 2" }],
  ["stopper-1", { is: "serial", dut: "stopper-1" }],
  [" \r", { is: "empty" }],
])("the line %j", (line, meaning) => {
  expect(readLine(line, ["A", "Bay", "Bay 2"])).toEqual(meaning);
});

test("a list runs in order, each unit once, from the files as they were at the start", async () => {
  const { station, folder, scan, results, verdicts } = await openStation();
  const plan = readFileSync(join(folder, "plan.json"), "utf8");
  writeFiles(folder, { "plan.json": "{", "bench.json": "{" });
  const refusals = await scan(["SN-0001", "SN-0001", "", "SN-0002", " SN-0002\r", "SN-3", "SN-0003"], true);
  await station.close();
  const twice = containing("scanned twice");
  expect(refusals).toEqual([null, twice, null, null, twice, containing("does not match"), null]);
  expect(verdicts()).toEqual(["SN-0001 pass", "SN-0002 pass", "SN-0003 pass"]);
  for (const { record, outputsOff, startedAt } of results) {
    expect([isSealed(record), outputsOff, Date.parse(startedAt) <= Date.now()]).toEqual([true, true, true]);
    expect(readFileSync(join(record, "source/plan.json"), "utf8")).toBe(plan);
  }
});

test("a scan for a busy slot starts nothing later, and a wrong label takes the last verdict off the screen", async () => {
  const { station, scan, slot, answer, verdicts } = await openStation(ASKING);
  expect(await scan(["SN-0001", "SN-0002"])).toEqual([null, containing("SN-0001 is still running")]);
  await answer("Y");
  expect(wordFor(slot())).toBe("PASS");
  await scan(["4006381333931"]);
  expect([wordFor(slot()), station.state.notice]).toEqual(["READY", containing("SN-\\d{4}")]);
  await station.close();
  expect(verdicts()).toEqual(["SN-0001 pass"]);
});

test("with no pattern, a list in another encoding still starts nothing", async () => {
  const { scan } = await openStation({ plan: { dut: undefined } });
  const lines = [Buffer.from("U17", "utf16le"), Buffer.from("Ü17", "latin1")].map(String);
  expect(await scan(lines, true)).toEqual([containing("garbled"), containing("garbled")]);
});

test("a retest shows the last verdict, also of an earlier shift, and is no first pass", async () => {
  const first = await openStation(ASKING);
  await first.scan(["SN-0001"]);
  expect(first.slot().retest).toBe(null);
  await first.answer("no");
  await first.station.close();

  const { station, scan, slot, answer } = await openStation(ASKING, { folder: first.folder });
  for (const [dut, earlier, typed] of [
    ["SN-0001", "fail", "yes"],
    ["SN-0002", undefined, "no"],
    ["SN-0002", "fail", "yes"],
    ["SN-0003", undefined, "yes"],
  ]) {
    await scan([dut]);
    expect(slot().retest?.verdict).toBe(earlier);
    await answer(typed);
  }
  expect(shiftText(station.state.shift)).toBe("This shift: 4 tested, 3 passed, 1 failed, yield 75 %, first pass 50 %");
});

test("a rack's slots start, fail, stop and are loaded again by themselves", async () => {
  const low = { ...AT_12_V, nominal: "5 V" };
  const { scan, slot, asked, answer, idle, results, verdicts } = await openStation({
    rack: true,
    steps: [ON, low, LED],
  });
  expect(await scan(["SN-0001", "a", "A", "bad", "SN-0001", "SN-0001", "B SN-0001", "B SN-0002"])).toEqual([
    ...[containing("has no slot"), null, null, containing("does not match"), null],
    ...[containing("scanned twice"), containing("running in slot A"), null],
  ]);
  const { id } = await asked("A");
  expect(wordFor(slot("A"))).toBe("FAILING");
  await asked("B");
  await scan(["stop b"]);
  await idle("B");
  expect(await scan(["stop B", "stop C", "B", "SN-0003"])).toEqual([
    ...[containing("Nothing is running"), containing("no slot"), null, null],
  ]);
  await answer("yes", "B");
  expect(slot("A")).toMatchObject({ state: "asking", dut: "SN-0001", prompt: { id } });
  expect(verdicts()).toEqual(["B SN-0002 aborted", "B SN-0003 fail"]);
  expect(results[0]).toMatchObject({ reason: containing("stopped by the operator"), outputsOff: true });
});

test("a stop drops the rest of that slot's list, and the stopped unit may be listed again", async () => {
  const { station, scan, verdicts, messages } = await openStation({ ...ASKING, rack: true });
  await scan(["A SN-0001", "A SN-0002", "stop A", "A SN-0001"], true);
  await eventually(() => verdicts().length === 1 && station.prompts.in("A"));
  station.abort("SIGTERM");
  await station.close();
  expect(verdicts()).toEqual(["A SN-0001 aborted", "A SN-0001 aborted"]);
  expect(messages).toContainEqual(containing("from SN-0002 on"));
});

test('a prompt that expects the word "yes" takes "Y" for it', async () => {
  const { scan, answer, verdicts } = await openStation({ steps: [{ do: "prompt", text: "Green?", equals: "yes" }] });
  for (const typed of ["Y", "n"]) {
    await scan(["SN-0001"]);
    await answer(typed);
  }
  expect(verdicts()).toEqual(["SN-0001 pass", "SN-0001 fail"]);
});

test.each(["yes", true])(
  "a text answer that a later check compares with %j may be any word for yes",
  async (equals) => {
    const steps = [
      { do: "prompt", text: "Green?", as: "green" },
      { do: "check", value: `\${green}`, equals },
    ];
    const { scan, answer, results } = await openStation({ steps });
    for (const typed of ["Y", "n", "yellow"]) {
      await scan(["SN-0001"]);
      await answer(typed);
    }
    expect(results.map(({ verdict }) => verdict)).toEqual(["pass", "fail", "fail"]);
  },
);

test("an answer reaches only the question that it names, and only if it can be read", async () => {
  const { station, scan, asked, slot, answer, verdicts } = await openStation({ steps: [ON, LED, LED] });
  await scan(["SN-0001"]);
  const { id } = await asked();
  expect(() => station.prompts.answer(id, "maybe")).toThrow("Answer yes or no");
  expect(slot().prompt).toMatchObject({ id, problem: containing("maybe") });
  station.prompts.answer(id, "y");
  await asked();
  expect(() => station.prompts.answer(id, "n")).toThrow("not open any more");
  await answer("y");
  expect(verdicts()).toEqual(["SN-0001 pass"]);
});

test.each([
  ["SN-\\d{4}", { as: "lot" }, ["SN-0001", "SN-0777", "stop"], ["L-77", ""]],
  [undefined, { as: "lot" }, ["SN-0001", "sn-0777"], ["L-77", "0777"]],
  [".+", { type: "yesNo" }, ["SN-0777"], ["y", "yeah"]],
  ["[\\w-]+", { unit: "mm" }, ["20270777"], ["8", "8,01"]],
  ["SN-\\d{4}", { unit: "mm" }, ["4006381333931"], ["8", "12000"]],
])("with the pattern %s, a prompt %j tells scans from answers", async (pattern, keys, scans, answers) => {
  const steps = [{ do: "prompt", text: "Well?", ...keys }];
  const { station, scan, asked } = await openStation({ steps, plan: { dut: pattern && { pattern } } });
  await scan(["SN-0001"]);
  const { id } = await asked();
  expect([...scans, ...answers].filter((line) => station.isScan(line, id))).toEqual(scans);
});

test.each([
  [{ unit: "mm" }, ["1", "1 U7", "2 0042"], ["1 mm", "2 MM", "1,5"]],
  [{ as: "remark" }, ["2 U7"], ["2 dents"]],
])(
  "with slots called 1 and 2, a prompt %j takes its answers and starts no unit with them",
  async (keys, scans, answers) => {
    const { station, scan, asked } = await openStation({
      rack: true,
      steps: [{ do: "prompt", text: "Well?", ...keys }],
      plan: { dut: undefined },
      bench: { slots: { 1: { psu: "psu1" }, 2: { psu: "psu2" } } },
    });
    await scan(["1 SN-0001"]);
    const { id } = await asked("1");
    expect([...scans, ...answers].filter((line) => station.isScan(line, id))).toEqual(scans);
  },
);

test("a label that is running elsewhere takes the slot's last verdict off the screen", async () => {
  const { scan, answer, slot } = await openStation({ ...ASKING, rack: true });
  await scan(["A SN-0001", "B SN-0002"]);
  await answer("y", "B");
  await scan(["B SN-0001"]);
  expect(wordFor(slot("B"))).toBe("READY");
});

test("a prompt's timeout waits until it is shown", async () => {
  const { station, scan, asked, slot, idle } = await openStation({
    rack: true,
    steps: [{ ...LED, timeout: "1 ms", default: "no" }],
  });
  await scan(["A SN-0001", "B SN-0002"]);
  await Promise.all([asked("A"), asked("B")]);
  station.prompts.in("B").shown();
  await idle("B");
  expect([slot("A").state, slot("B").verdict]).toEqual(["asking", "fail"]);
});

test("a slot whose output is not confirmed off takes no unit until it is", async () => {
  const clock = new VirtualClock();
  let sim = null;
  const stand = (bench) => {
    sim = simulate(bench, clock);
    return { clock, simulation: sim };
  };
  const { station, scan, asked, answer, slot, verdicts } = await openStation(
    { steps: [ON, LED, dwell("1 s")] },
    { stand },
  );
  await scan(["SN-0001", "SN-0002"], true);
  await asked();
  sim.unplug("line");
  await answer("y");
  expect([wordFor(slot()), sim.unit("psu").state().output]).toEqual(["NOT OFF", true]);
  expect(await scan(["SN-0003"], true)).toEqual([containing("not confirmed off")]);

  sim.plug("line");
  await eventually(() => !slot().unsafe);
  expect(sim.unit("psu").state().output).toBe(false);
  await scan(["SN-0004"]);
  await answer("y");
  await station.close();
  expect(verdicts()).toEqual(["SN-0001 error", "SN-0004 pass"]);
});

test("while no record can be written nothing starts, and afterwards it goes on", async () => {
  const { out, scan, slot, idle, verdicts } = await openStation();
  writeFileSync(out, "in the way");
  expect(await scan(["SN-0001"])).toEqual([containing("Records cannot be written")]);
  expect(wordFor(slot())).toBe("FAULT");
  rmSync(out);
  await scan(["SN-0001"]);
  await idle();
  expect([verdicts(), slot().problem]).toEqual([["SN-0001 pass"], null]);
});

test("once the input has ended, a prompt takes its default", async () => {
  const { station, scan, asked, verdicts } = await openStation({ steps: [{ ...LED, default: "yes" }] });
  await scan(["SN-0001"]);
  await asked();
  await station.close();
  expect(verdicts()).toEqual(["SN-0001 pass"]);
});

test("no unit inherits the variables of the script before it", async () => {
  const script = `import { definePlan } from "benchseq";
    let runs = 0;
    export default definePlan({ devices: { psu: "supply" }, async run(_, test) {
      await test.check("Runs", ++runs + (globalThis.left ?? 0), { equals: 1 });
      globalThis.left = 1;
    } });`;
  const folder = scratch(stationFiles({ files: { "plan.ts": script } }));
  const { station, scan, verdicts } = await openStation({}, { folder, plan: join(folder, "plan.ts") });
  await scan(["U1", "U2"], true);
  await station.close();
  expect(verdicts()).toEqual(["U1 pass", "U2 pass"]);
});
