import { expect, test } from "vitest";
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
