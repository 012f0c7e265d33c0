// Someone who has just read "400 mA" and types 500 does not mean 500 A.
import { expect, test } from "vitest";
import { bind, json, play, problemsOf, script } from "./support.js";

const current = (limit) => ({ do: "check", channel: "psu.current", ...limit });
const volts = (limit) => ({ do: "check", channel: "psu.voltage", ...limit });
const ramp = (keys) => ({ do: "ramp", channel: "lab.voltage", over: "1 s", ...keys });
const sweep = (keys) => ({ do: "sweep", as: "v", steps: [], ...keys });
const withParam = (fallback, step = { do: "note", text: "x" }) => json([step], { params: { p: fallback } });
const P = "${p}";
const warningsOf = async (files, options) => (await bind(files, options)).warnings;

test.for([
  ["400 mA", "500", /500 has no unit, so it would be 500 A, but its default is "400 mA". Write "500 mA" or "500 A"/],
  ["400 mA", 500, /"500 mA" or "500 A"/],
  ["400mA", " 500,5 ", /"500.5 mA"/],
  ["900 mV", "50", /"50 mV" or "50 V"/],
  ["-900 mV", "-50", /"-50 mV"/],
  ["±20 mA", "±30", /"30 mA"/],
  ["2 kPa", "3", /"3 kPa" or "3 Pa"/],
  ["1 bar", "2", /"2 bar" or "2 Pa"/],
  ["0 mA", "500", /"500 mA"/],
  [["100 mA", "200 mA"], "150, 250", /150 has no unit.* its default has "100 mA"/],
  [["100 mA", "200 mA"], [0.1, 250], /"250 mA"/],
  [["5 V"], "800 mV; 900", /it stands beside "800 mV"/],
])("with a default of %j, the param %j is refused", async ([fallback, p, message]) => {
  expect(await problemsOf(withParam(fallback), { params: { p } })).toEqual([expect.stringMatching(message)]);
});

test.for([
  ["400 mA", "0.5"],
  ["400 mA", 12],
  ["400 mA", "0"],
  ["400 mA", "500 A"],
  ["12 V", "500"],
  ["2 kPa", "2500"],
  ["0 mV", "24"],
  ["40 %", "50"],
  ["rev B", "7"],
  [["500 mV", "5 V", "12 V"], "3.3, 24"],
])("with a default of %j, the param %j is taken as it stands", async ([fallback, p]) => {
  expect(await warningsOf(withParam(fallback), { params: { p } })).toEqual([]);
});

test("a percentage counts as a prefix where the param is a tolerance", async () => {
  const files = withParam("1 %", volts({ nominal: "12 V", tolerance: P }));
  expect(await problemsOf(files, { params: { p: "2" } })).toEqual([expect.stringMatching(/Write "2 %"/)]);
  expect(await problemsOf(files, { params: { p: "0.05" } })).toEqual([]);
});

test.for([
  [current({ min: "100 mA", max: 500 }), "500 mA"],
  [current({ limit: { min: 100, max: "500 mA" } }), "100 mA"],
  [current({ min: "0 mA", max: 500 }), "500 mA"],
  [current({ nominal: "400 mA", tolerance: "20" }), "20 mA"],
  [current({ nominal: 400, tolerance: "20 mA" }), "400 mA"],
  [current({ nominal: "400 mA", tolerance: "10 %", warn: 20 }), "20 mA"],
  [current({ min: "100 mA", warn: { min: 150 } }), "150 mA"],
  [current({ min: "100 mA", guardBand: 10 }), "10 mA"],
  [{ do: "dwell", for: "1 s", watch: [{ channel: "duct.pressure", min: 1, max: "2 kPa" }] }, "1 kPa"],
  [{ do: "until", channel: "psu.current", min: "100 mA", max: 500, timeout: "1 s" }, "500 mA"],
  [ramp({ from: "10 mV", to: 25 }), "25 mV"],
  [ramp({ to: "900 mV", step: 50 }), "50 mV"],
  [ramp({ from: 0, to: 30, step: "5 mV" }), "30 mV"],
  [sweep({ from: "100 mV", to: 900, by: "100 mV" }), "900 mV"],
  [sweep({ from: "100 mV", to: "900 mV", by: 100 }), "100 mV"],
  [sweep({ values: ["100 mA", 200, "300 mA"] }), "200 mA"],
  [{ do: "store", device: "psu", group: 1, voltage: 5, current: "10 mA", protect: { current: 15 } }, "15 mA"],
  [{ do: "configure", device: "lab", minVoltage: "10 mV", maxVoltage: 25 }, "25 mV"],
])("%j is refused", async ([step, meant]) => {
  expect(await problemsOf(json([step]))).toEqual([expect.stringContaining(`Write "${meant}" or`)]);
});

test.for([
  current({ min: "100 mA", max: 2 }),
  current({ min: 0, max: "500 mA" }),
  current({ nominal: "400 mA", tolerance: 0.02 }),
  current({ min: "100 mA", max: 10, warn: { max: "8 A" } }),
  volts({ nominal: 12, tolerance: "10 mV" }),
  volts({ min: 11, max: 13, guardBand: "10 mV" }),
  ramp({ from: 0, to: 12, step: "100 mV" }),
  sweep({ from: 1, to: 24, by: "10 mV" }),
  sweep({ values: ["500 mV", 5, 12, 24] }),
])("%j means what it says", async (step) => {
  expect(await warningsOf(json([step]))).toEqual([]);
});

test("an included plan's params are compared with its defaults", async () => {
  const inner = { "inner.json": { params: { p: "400 mA" }, steps: [] } };
  const outer = json([{ do: "include", plan: "inner.json", params: { p: 500 } }]);
  expect(await problemsOf({ ...outer, ...inner })).toEqual([expect.stringMatching(/^plan.json.*"500 mA"/)]);
  const { error } = await play({ ...script('await test.include("inner.json", { params: { p: 500 } });'), ...inner });
  expect(error).toMatchObject({ code: "REFUSED", message: expect.stringContaining('"500 mA"') });
});

test("a script's bare numbers are in the unit that it names", async () => {
  const { commands, error } = await play(
    script(`await test.check("a", 300, { min: "100 mA", max: 500, unit: "mA" });
await test.check("b", 1.2, { min: "100 mA", max: 500 });`),
  );
  expect(commands).toMatchObject([{ limit: { bounds: { min: 100, max: 500 } } }]);
  expect(error.message).toMatch(/plan.ts:4.*"500 mA" or "500 A"/);
});

test("a run that has begun with such a number goes on, with a warning", async () => {
  const files = withParam("400 mA", current({ min: "100 mA", max: P }));
  const options = { params: { p: "500" }, resumed: true };
  expect(await warningsOf(files, options)).toContainEqual(expect.stringMatching(/Param "p": 500 has no unit/));
  expect((await play(files, options)).commands).toMatchObject([{ limit: { bounds: { min: 0.1, max: 500 } } }]);
});

test.for([
  [current({ max: 500 }), /No reading of psu.current could fail "at most 500 A": it never reads above 20 A/],
  [current({ min: 0 }), /it never reads below 0 A/],
  [current({ min: 0.1, max: 500 }), /could fail the maximum of "0.1 A to 500 A"/],
  [{ do: "check", channel: "lab.current", max: 500 }, /it never reads that high/],
  [{ do: "check", channel: "duct.pressure", max: "1 bar" }, /above 32767 Pa/],
  [current({ nominal: "400 mA", tolerance: 5 }), /the tolerance is 5 A, which is more than all of "400 mA"/],
  [volts({ min: "0,5 mV", max: "1.500 mV" }), /"1.500 mV" is read with a decimal point.*"1500 mV" or "1.5 mV"/],
])("%j is warned of", async ([step, message]) => {
  expect(await warningsOf(json([step]))).toEqual([expect.stringMatching(message)]);
});

test("a point is doubted only beside decimal commas, and only before three digits", async () => {
  expect(await warningsOf(json([volts({ min: "0.5 V", max: "1.500 V" })]))).toEqual([]);
  expect(await warningsOf(json([volts({ min: "0,5 V", max: "1.50 V", warn: { max: "0.900 V" } })]))).toEqual([]);
  const given = await warningsOf(withParam("0,5 mA"), { params: { p: "1.500 mA" } });
  expect(given).toEqual([expect.stringContaining('"1500 mA"')]);
  const list = { "plan.json": '{ "steps": [{ "do": "sweep", "as": "v", "values": [1,5, 2,5], "steps": [] }] }' };
  expect(await warningsOf(list)).toEqual([expect.stringContaining("starts a new value")]);
});

test("a script's loop is warned of once", async () => {
  const { steps } = await play(script('for (const max of [500, 600]) await psu.check("current", { max });'));
  expect(steps.map((step) => step.warnings)).toEqual([[expect.stringMatching(/plan.ts:3.*at most 500 A/)], []]);
});

test("a step's words give each value its unit, without the noise of binary sums", async () => {
  const { steps } = await play(
    script(`await psu.set({ voltage: "0.5", current: 1.1 * 1.6 });
await test.sweep("v", [1.1 * 1.6], (v) => psu.check("voltage", { name: "At " + v, min: 50.01 - 50, max: v + " V" }));
await test.sweep("v", { from: 0, to: "1 V", by: 0.1 + 0.2 + 0.7 }, async () => {});`),
  );
  expect(steps.slice(0, 5)).toMatchObject([
    { text: "Set psu to 0.5 V, 1.76 A" },
    { text: "Sweep v over 1.76" },
    { round: "v = 1.76", command: { name: "At 1.76", limit: { expected: "0.01 V to 1.76 V" } } },
    { text: "End of: Sweep v over 1.76" },
    { text: "Sweep v from 0 V to 1 V by 1 V" },
  ]);
});
