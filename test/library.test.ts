import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as library from "../src/index.js";
import { examplesIn } from "./plan/support.js";
import { start } from "./support/cli.js";
import { ROOT, scratch } from "./support/files.js";

const { BenchseqError, resumeRuns, runPlan, runRack } = library;
const PAGE = readFileSync(join(ROOT, "docs/library.md"), "utf8");
const plan = join(ROOT, "sequences/blower.json");

/** A user's project, with this package linked into it. */
function project(files) {
  const folder = scratch(files);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/benchseq"), "junction");
  cpSync(join(ROOT, "sequences"), join(folder, "sequences"), { recursive: true });
  return folder;
}

test("the program in the docs runs a plan and reads the result, or says why it could not", async () => {
  const [program] = examplesIn("docs/library.md", "js");
  const cwd = project({ "good.mjs": program, "bad.mjs": program.replace("12 V", "60 V") });
  const [good, bad] = await Promise.all(
    ["good.mjs", "bad.mjs"].map((file) => start(process.execPath, [file], { cwd }).exited),
  );
  expect(good).toMatchObject({ code: 0, stderr: "" });
  expect(good.stdout).toMatch(/Rated voltage: pass\n.*^pass: .*Highest current: 1\.2\d* A/ms);
  const [, record] = /^Record: (.*)$/m.exec(good.stdout);
  expect(JSON.parse(readFileSync(join(record, "result.json"), "utf8"))).toMatchObject({ dut: "SN-0042" });
  expect(bad).toMatchObject({ code: 2, stdout: "" });
  expect(bad.stderr).toMatch(/^Not started \(INVALID_INPUT\): .*blower\.json:\d+:\d+ .*ceiling/);
});

test("a program for the first release compiles, and a figure without readings passes none of its comparisons", async () => {
  const steps = [
    { do: "set", device: "psu", voltage: "5 V", current: "1 A", output: true },
    { do: "dwell", for: "1 h" },
  ];
  const compilerOptions = { strict: true, noEmit: true, target: "es2022", module: "preserve", types: [] };
  const cwd = project({
    "plan.json": { devices: { psu: "supply" }, sample: "off", steps },
    "tsconfig.json": { compilerOptions, files: ["program.ts"] },
    "program.ts": `import { type Question, type RunResult, runPlan, type SupplyReading } from "benchseq";
const line = (run: RunResult) => run.energy.psu.ampHours.toFixed(3) + run.statistics["psu.current"].mean.toFixed(3);
const ask = async (question: Question) => question.default ?? "";
await ask({ text: "Ready?", default: undefined, wantsAnswer: false, slot: null, signal: new AbortController().signal });
const idle: SupplyReading = { voltage: 0, current: 0, power: 0, voltageSet: 0, currentSet: 0, output: false, mode: "OFF" };
line(await runPlan({ plan: "plan.json", ask }));`,
  });
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  expect(await start(process.execPath, [tsc], { cwd }).exited).toMatchObject({ code: 0, stdout: "" });

  const bench = join(cwd, "sequences/bench.json");
  const { record, ...result } = await runPlan({ plan: join(cwd, "plan.json"), bench, sim: true, out: cwd });
  expect(result.energy.psu).toEqual({ ampHours: Number.NaN, wattHours: Number.NaN });
  expect(result.statistics["psu.current"].mean).toBeNaN();
  expect(JSON.parse(JSON.stringify(result))).toEqual(JSON.parse(readFileSync(join(record, "result.json"), "utf8")));
});

test("it exports five values, and the docs name every export", () => {
  expect(Object.keys(library).sort()).toEqual(["BenchseqError", "definePlan", "resumeRuns", "runPlan", "runRack"]);
  const lists = [...readFileSync(join(ROOT, "dist/index.d.ts"), "utf8").matchAll(/^export (.*) from /gm)];
  const names = lists.flatMap(([, list]) => list.match(/[\w*]+/g)).filter((name) => name !== "type");
  expect(names).toContain("RunOptions");
  expect(names.filter((name) => !PAGE.includes(`\`${name}\``) && !PAGE.includes(`\`${name}(`))).toEqual([]);
});

test.for([
  [{ simulate: true }, /Unknown key "simulate"/],
  [{ sim: "true" }, /"sim" must be true or false/],
  [{ plan: undefined }, /"plan" is missing/],
  [{ dut: 42 }, /"dut" must be text/],
  [{ slots: { A: "1" } }, /Unknown key "slots"/],
  [{ signal: new AbortController() }, /"signal" must be an AbortSignal/],
  [{ onEvent: "log" }, /"onEvent" must be a function/],
  [{ notify: ["env:SECRET"] }, /^"notify" must be a list of \{ url, on \}\.$/],
])("a wrong option is refused before anything runs: %j", async ([wrong, message]) => {
  // If the option got through, the run would meet a port that does not exist.
  const bench = { buses: { a: { port: "./none" } }, devices: { psu: { model: "DPS5020", bus: "a" } } };
  const folder = scratch({
    "bench.json": bench,
    "plan.json": { devices: { psu: "supply" }, steps: [{ do: "note", text: "x" }] },
  });
  const out = join(folder, "out");
  const error = await runPlan({ plan: join(folder, "plan.json"), out, ...wrong }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(BenchseqError);
  expect(error).toMatchObject({ code: "INVALID_INPUT", message: expect.stringMatching(message) });
  expect(existsSync(out)).toBe(false);
});

test("each function checks its own arguments", async () => {
  await expect(runPlan(plan)).rejects.toThrow(/"options" must be an object/);
  await expect(runRack({ plan, sim: true, out: scratch() })).rejects.toThrow(/"slots" is missing/);
  await expect(resumeRuns("reports/one")).rejects.toThrow(/"records" must be a list/);
  await expect(resumeRuns(["reports/one"], { sim: true })).rejects.toThrow(/Unknown key "sim"/);
});
