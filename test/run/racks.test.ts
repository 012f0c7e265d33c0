import { join } from "node:path";
import { expect, test } from "vitest";
import { VirtualClock } from "../../src/core/virtual-clock.js";
import { executeRun } from "../../src/run/execute.js";
import { prepareRun } from "../../src/run/prepare.js";
import { simulate } from "../../src/sim/simulation.js";
import { benchEntry } from "../bench/support.js";
import { AT_12_V, DUCT, dwell, ON, SUPPLIES } from "../engine/support.js";
import { benchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { eventsIn } from "./support.js";

const PLAN = {
  name: "Rack burn-in",
  devices: { psu: "supply" },
  steps: [ON, dwell("2 min", { watch: [{ name: "Current", channel: "psu.current", max: "1.5 A" }] }), AT_12_V],
};

function rack(size, simulation = {}, plan = PLAN) {
  const numbers = Array.from({ length: size }, (_, index) => index + 1);
  const each = (entry) => Object.fromEntries(numbers.map(entry));
  const devices = each((address) => [`psu${address}`, { ...SUPPLIES["DPM8605 modbus"], address }]);
  const slots = each((number) => [`S${number}`, { psu: `psu${number}` }]);
  const bench = benchEntry(
    { ...devices, duct: { ...DUCT, address: 99 } },
    { slots: { ...slots, twin: { psu: "psu1" } }, simulation },
  );
  return {
    folder: scratch({ "plan.json": plan, "bench.json": bench }),
    serials: each((number) => [`S${number}`, `SN${number}`]),
  };
}

test("of 32 slots on one line, a failing unit and a dead supply drop out while the rest go on", async () => {
  const { folder, serials } = rack(32, {
    psu5: { load: "7 ohm" },
    faults: [{ kind: "silent", device: "psu9", at: "60 s" }],
  });
  const prepared = await prepareRun({
    plan: join(folder, "plan.json"),
    out: join(folder, "out"),
    sim: true,
    slots: serials,
  });
  const clock = new VirtualClock();
  const simulation = simulate(prepared.bench, clock);
  const results = await executeRun(prepared, { clock, simulation });

  const unusual = results.filter(({ verdict }) => verdict !== "pass");
  expect(unusual).toMatchObject([
    { slot: "S5", dut: "SN5", verdict: "fail", outputsOff: true },
    { slot: "S9", dut: "SN9", verdict: "error", exitCode: 4 },
  ]);
  expect(unusual[0].durationMs).toBeLessThan(40_000);
  expect(new Set(results.map(({ record }) => record)).size).toBe(32);
  expect(Object.keys(serials).filter((_, index) => simulation.unit(`psu${index + 1}`).state().output)).toEqual(["S9"]);
  expect(simulation.breaches()).toBe(0);

  // The dead supply costs its neighbours less than a third of their readings.
  const times = eventsIn(results[0].record, "reading").map(({ t }) => t);
  const readingsIn = (from, to) => times.filter((t) => t >= from && t < to).length;
  expect(readingsIn(60_000, 84_000)).toBeGreaterThan(readingsIn(36_000, 60_000) * 0.67);
});

test("slots share a relay board, and one that fails opens only its own coils", async () => {
  const board = (power) => ({ model: "relays", address: 9, relays: { power } });
  const supply = (address) => ({ ...SUPPLIES["DPM8605 modbus"], address });
  const benchWith = (coil) =>
    benchEntry(
      { psuA: supply(1), psuB: supply(2), ioA: board(1), ioB: board(coil) },
      { slots: { A: { psu: "psuA", io: "ioA" }, B: { psu: "psuB", io: "ioB" } }, simulation: { psuA: { load: 7 } } },
    );
  const steps = [
    { do: "switch", device: "io", on: ["power"] },
    ...PLAN.steps,
    { do: "check", channel: "io.power", equals: true },
  ];
  const prepare = (coil) => {
    const plan = { ...PLAN, devices: { psu: "supply", io: "relays" }, steps };
    const folder = scratch({ "plan.json": plan, "bench.json": benchWith(coil) });
    return prepareRun({ plan: join(folder, "plan.json"), out: folder, sim: true, slots: { A: "1", B: "2" } });
  };
  await expect(prepare(1)).rejects.toThrow(/both name coil 1/);

  for (const coil of [2, 12]) {
    const prepared = await prepare(coil);
    const clock = new VirtualClock();
    const simulation = simulate(prepared.bench, clock);
    const boards = () => ["ioA", "ioB"].map((name) => simulation.unit(name).state());
    let midway = [];
    clock.at(60_000, () => {
      midway = boards().map(({ output }) => output);
    });
    const results = await executeRun(prepared, { clock, simulation });
    expect(results.map(({ verdict }) => verdict)).toEqual(["fail", "pass"]);
    expect(midway).toEqual([false, true]);
    expect(boards()).toMatchObject([0, 1].map(() => ({ output: false, misuses: [] })));
  }
});

test("a supply that comes back after its slot has given up is switched off while the others still run", async () => {
  const { folder, serials } = rack(2, { faults: [{ kind: "silent", device: "psu2", at: "10 s", for: "50 s" }] });
  const clock = new VirtualClock();
  const heard = [];
  const onMessage = (text) =>
    heard.push({ text, outputs: ["psu1", "psu2"].map((name) => simulation.unit(name).state().output) });
  const prepared = await prepareRun({
    plan: join(folder, "plan.json"),
    out: folder,
    sim: true,
    slots: serials,
    onMessage,
  });
  const simulation = simulate(prepared.bench, clock);
  expect(await executeRun(prepared, { clock, simulation })).toMatchObject([{ exitCode: 0 }, { exitCode: 4 }]);
  expect(heard).toEqual([{ text: "Slot S2: psu is off now, and read back.", outputs: [true, false] }]);
});

test("the exit code is the worst of the slots, and --json lists them all", async () => {
  const watch = [{ channel: "duct.pressure", max: "5 Pa" }];
  const { folder } = rack(
    2,
    { psu2: { load: "7 ohm" } },
    { ...PLAN, devices: { psu: "supply", duct: "pressure" }, watch },
  );
  const run = await benchseq(["run", "plan.json", "--sim", "--json", "--slot", "S1=A", "--slot", "S2=B"], {
    cwd: folder,
  });
  expect(run.code).toBe(1);
  expect(JSON.parse(run.stdout)).toMatchObject([
    { dut: "A", verdict: "pass", gaps: [] },
    { dut: "B", verdict: "fail", gaps: [] },
  ]);
});

test.each([
  [{ S1: "A", twin: "B" }, "Slots S1 and twin both have the supply psu1"],
  [{ S1: "A", S2: "A" }, 'Slots S1 and S2 both have the serial number "A"'],
  [{ S22: "A" }, 'There is no slot "S22". Did you mean "S2"?'],
])("the slots %j are refused", async (slots, message) => {
  await expect(prepareRun({ plan: join(rack(2).folder, "plan.json"), sim: true, slots })).rejects.toThrow(message);
});
