// The shipped plans and those in the docs, through the built command and the simulator.
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { describe, expect, test } from "vitest";
import { benchseq } from "../support/cli.js";
import { ROOT, scratch } from "../support/files.js";
import { examplesIn, script } from "./support.js";

const SEQUENCES = join(ROOT, "sequences");
const BENCH = join(SEQUENCES, "bench.json");
const textOf = (name) => readFileSync(join(SEQUENCES, name), "utf8");

async function simulate(plan, args = [], files = {}) {
  const cwd = scratch(files);
  const { code, stdout, stderr } = await benchseq(["run", plan, "--sim", "--json", "--out", "out", ...args], { cwd });
  expect(stdout, stderr).not.toBe("");
  const [folder] = readdirSync(join(cwd, "out"));
  const lines = readFileSync(join(cwd, "out", folder, "journal.jsonl"), "utf8").split("\n");
  const checks = lines.filter((line) => line.includes('"type":"check"')).map((line) => JSON.parse(line));
  const named = (name) => checks.filter((check) => check.name === name);
  return { ...JSON.parse(stdout), code, named };
}

/** For each plan: a check that it must make, how often, and the value that the simulated bench gives it. */
const PLANS = {
  "acceptance.json": ["Current at 13.2 V", 1, 1.32],
  "battery/capacity.json": ["Capacity", 1, expect.closeTo(2.4375, 2)],
  "blower-curve/blower-curve.json": ["Pressure curve", 10, 12],
  "blower.json": ["Limits current", 1, "CC"],
  "blower.ts": ["Pressure per watt", 1, expect.closeTo(110 / 14.4, 1)],
  "board/flash.json": ["Firmware version", 1, "1.4.2"],
  "burn-in.json": ["Warm current", 6, 1.2, "--param", "duration=6 h"],
  "converter/efficiency.ts": ["Efficiency at full load", 1, expect.closeTo(91.1, 0)],
  "crossover.ts": ["Crossover voltage", 1, 8.25],
  "leak/pressure-decay.ts": ["Leak rate", 1, expect.closeTo(13.3, -0.5)],
  "lot/plan.json": ["Rated current", 1, expect.closeTo(1.2, 1)],
  "memory-groups.ts": ["Voltage", 9, 3.3],
  "ocp-trip.json": ["Expected trip", 1, "OCP"],
  "supply-dip/supply-dip.json": ["Rail holds", 1, expect.closeTo(5, 1)],
  "variants/controller.json": ["Current at nominal", 1, 0.5],
};

test("every plan in sequences/ is run here", () => {
  const files = readdirSync(SEQUENCES, { recursive: true }).map((name) => name.replaceAll(sep, "/"));
  const plans = files.filter((name) => /\.(ts|json)$/.test(name) && /"steps"|definePlan/.test(textOf(name)));
  // The production test needs an operator, and gets one in test/station. The rack is run in test/docs.
  expect(plans.sort()).toEqual([...Object.keys(PLANS), "production/plan.json", "burn-in-rack/plan.json"].sort());
});

test.each(Object.entries(PLANS))("%s passes", async (plan, [name, times, value, ...args]) => {
  const run = await simulate(join(SEQUENCES, plan), args);
  expect(run).toMatchObject({ code: 0, verdict: "pass", outputsOff: true });
  expect(run.named(name)).toHaveLength(times);
  expect(run.named(name)[0].value).toEqual(value);
});

test("the leak test fails a housing that leaks", async () => {
  const files = { "bench.json": textOf("leak/bench.json").replace('"30 min"', '"8 min"') };
  const run = await simulate(join(SEQUENCES, "leak/pressure-decay.ts"), ["--bench", "bench.json"], files);
  expect(run).toMatchObject({ code: 1, reason: expect.stringContaining("Leak rate") });
});

test.each([
  ["converter/efficiency.ts", '"93 %"', '"85 %"', "Efficiency at full load"],
  ["board/flash.json", "firmware 1.4.2", "firmware 1.4.20", "Firmware version"],
])("%s fails a unit that has %s changed to %s", async (plan, good, bad, check) => {
  const files = { "bench.json": textOf(join(plan, "../bench.json")).replace(good, bad) };
  const run = await simulate(join(SEQUENCES, plan), ["--bench", "bench.json"], files);
  expect(run).toMatchObject({ code: 1, reason: expect.stringContaining(check) });
});

test("--params picks a variant, and --param goes over it", async () => {
  const plan = join(SEQUENCES, "variants/controller.json");
  const run = await simulate(plan, ["--params", join(SEQUENCES, "variants/c-24.params.json"), "--param", "settle=3 s"]);
  expect(run).toMatchObject({ code: 0, params: { variant: "C-24", settle: "3 s" } });
  expect(run.named("Current at nominal")[0].value).toBe(0.25);
});

const inDocs = [
  ...examplesIn("docs/tables.md", "json").map((text) => ["plan.json", text]),
  ...examplesIn("docs/tables.md", "ts").map((text) => ["plan.ts", text]),
  ...examplesIn("docs/plans.md", "json").map((text) => ["plan.json", text]),
  ...examplesIn("docs/typescript-plans.md", "ts").map((text) => ["plan.ts", text]),
];

test.each(inDocs)("example %$ in the docs passes", async (name, text) => {
  expect(await simulate(name, ["--bench", BENCH], { [name]: text })).toMatchObject({ code: 0, verdict: "pass" });
});

describe("with the output on, a script", () => {
  const run = (body) =>
    simulate("plan.ts", ["--bench", BENCH], script(`await psu.set({ voltage: 5, output: true });\n${body}`));

  test("cannot catch a failed check away", async () => {
    const body = `try { await test.check("Missing", 0 / 0, { min: 0 }); } catch {}
      await test.check("Fine", 1, { min: 0 });`;
    expect(await run(body)).toMatchObject({ code: 1, verdict: "fail", outputsOff: true });
  });

  test("that loops without waiting still meets its timeout in virtual time", async () => {
    const body =
      'await test.section("Spin", { timeout: "50 ms" }, async () => { for (;;) await test.note("again"); });';
    expect(await run(body)).toMatchObject({ code: 3, reason: expect.stringContaining("Spin"), outputsOff: true });
  });

  test("that forgets an await ends as an error, with the output off", async () => {
    const body = 'await test.check("Fine", 1, { min: 0 });\npsu.check("voltage", { min: 9 });';
    const reason = expect.stringMatching(/plan\.ts:5:5 .*"await"/);
    expect(await run(body)).toMatchObject({ code: 3, verdict: "error", outputsOff: true, reason });
  });
});

test("check says beforehand which rows the line is too slow for, and the result warns of them", async () => {
  const plan = join(SEQUENCES, "supply-dip/supply-dip.json");
  const cwd = scratch({ "brief.csv": "time (ms),voltage\n0,12\n1000,9\n1005,12\n2000,12\n" });
  const args = ["--param", `profile=${join(cwd, "brief.csv")}`];
  expect((await benchseq(["check", plan, ...args], { cwd })).stdout).toContain("too slow for 1 (row 3)");
  expect((await simulate(plan, args)).warnings).toContainEqual(expect.stringContaining("skipped 1 row"));
});
