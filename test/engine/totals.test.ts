import { expect, test } from "vitest";
import { Totals } from "../../src/engine/devices/totals.js";
import { dwell, ON, play } from "./support.js";

const measure = (name) => ({ do: "measure", channel: `psu.${name}` });
const values = (run) => run.of("measure").map(({ value }) => value);

test("charge and energy are summed while the output is on, with the sampling that they need, and zero restarts them", async () => {
  const off = { do: "set", device: "psu", output: false };
  const steps = [
    ON,
    dwell("5 min"),
    off,
    dwell("5 min"),
    measure("charge"),
    measure("energy"),
    { do: "zero", device: "psu" },
    measure("charge"),
  ];
  const run = await play({ steps, plan: { sample: "off" } });
  expect(values(run)).toEqual([expect.closeTo(0.1, 2), expect.closeTo(1.2, 1), 0]);
  expect(run.of("reading").length).toBeGreaterThan(590);
});

test("a table that takes all of the line still leaves enough readings", async () => {
  const table = Array.from({ length: 51 }, (_, row) => ({
    time: `${row * 600} ms`,
    voltage: 9 + (row % 3),
    current: 2 + (row % 2),
  }));
  const run = await play({ steps: [ON, { do: "play", device: "psu", table }, measure("charge")] });
  expect(values(run)[0] * 3600).toBeCloseTo(32, -1);
});

test("they end an until and breach a watch", async () => {
  const until = { do: "until", channel: "psu.charge", min: "20 mAh", timeout: "5 min" };
  const run = await play({ steps: [ON, until, dwell("1 h", { watch: [{ channel: "psu.energy", max: "0.48 Wh" }] })] });
  expect(run.checks.map(({ verdict, t }) => [verdict, Math.round(t / 10_000)])).toEqual([
    ["pass", 6],
    ["fail", 12],
  ]);
});

test("a lost link leaves them with no value, which passes no check", async () => {
  const simulation = { faults: [{ device: "psu", kind: "silent", at: "20 s", for: "15 s" }] };
  const check = { do: "check", channel: "psu.charge", max: "1 Ah" };
  const run = await play({ steps: [ON, dwell("1 min"), check], bench: { simulation, linkGrace: "30 s" } });
  expect(run.checks).toMatchObject([{ value: null, verdict: "fail", detail: "too much of its time has no readings" }]);
});

test("a script reads them, and a plan that does not use them records no more than before", async () => {
  const plan = `export default { devices: { psu: "supply" }, async run({ psu }, test) {
    await psu.set({ voltage: 12, current: 2, output: true });
    await test.dwell("30 s");
    const { charge } = await psu.read();
    await test.measure("Taken", charge);
  } };`;
  const run = await play({ steps: [], planFile: "plan.js", files: { "plan.js": plan } });
  expect(values(run)).toEqual([expect.closeTo(0.0102, 3)]);
  expect((await play({ steps: [ON] })).of("reading")[0].v).toHaveLength(run.of("reading")[0].v.length - 2);
});

test.each([
  [2000, 1],
  [3_600_000, null],
])("an output that stayed on for %i ms unseen at a break carries over %s Ah", (unseenMs, charge) => {
  const totals = new Totals({ reading: { current: 1, power: 4, charge: 1, energy: 4 }, unseenMs });
  expect(totals.add({ current: 0, power: 0, output: false }, 0).charge).toBe(charge);
});
