// Whole runs, in virtual time.
import { describe, expect, test } from "vitest";
import { VirtualClock } from "../../../src/core/virtual-clock.js";
import { addressOf } from "../../../src/run/guard/marker.js";
import { switchLeftOff } from "../../../src/run/guard/switch-orphans-off.js";
import { benchFileFor, scanLine } from "../../../src/setup/scan.js";
import { simulate } from "../../../src/sim/simulation.js";
import { benchEntry, benchFrom, problemsIn } from "../../bench/support.js";
import { AT_12_V, dwell, ON, play } from "../../engine/support.js";
import { accessTo } from "../../manual/support.js";
import { SUPPLY_PROFILE } from "./support.js";

const SERIAL = { line: { port: "tty1" }, second: { port: "tty2" }, third: { port: "tty3" } };
const SOCKETS = { line: { port: "tcp://127.0.0.1:1" }, second: { port: "tcp://127.0.0.1:2" }, third: SERIAL.third };
const DIRTY = { echo: true, zeros: true, pieces: true, late: "2 %", missing: "2 %", cutOff: "1 %" };
const FOLLOWS = {
  follows: "psu.voltage",
  points: [
    [0, 0],
    [30, 30],
  ],
};
const near = (channel, nominal) => ({ do: "check", channel, nominal, tolerance: "0.1 %" });

function bench([psu, load, meter], buses, faults = {}, files = {}) {
  return {
    files,
    plan: { devices: { psu: "supply", load: "load", dmm: "meter" } },
    devices: {
      psu: { model: psu },
      load: { model: load, bus: "second" },
      dmm: { model: meter, bus: "third", range: 20 },
    },
    bench: { buses, linkGrace: "60 s", simulation: { psu: { load: "load" }, dmm: FOLLOWS, faults } },
    steps: [
      ON,
      near("dmm.voltage", "12 V"),
      { do: "set", device: "load", current: "1.5 A", output: true },
      near("psu.current", "1.5 A"),
      { do: "ramp", channel: "psu.voltage", to: "5 V", over: "3 s" },
      near("dmm.voltage", "5 V"),
      { do: "set", device: "load", resistance: "20 ohm", output: true },
      near("load.current", "0.25 A"),
      dwell("10 s"),
    ],
  };
}

describe.each([
  ["DP832", "DL3021", "34401A"],
  ["SPD3303X", "SDL1020X", "SDM3055"],
  ["KA3005P", "KEL103", "XDM1041"],
])("a %s, a %s and a %s", (...models) => {
  test.each([SERIAL, SOCKETS])("run a plan and keep every pace, on %j", async (buses) => {
    const run = await play(bench(models, buses));
    expect(run).toMatchObject({ verdict: "pass" });
    expect(run.sim.breaches()).toBe(0);
    for (const name of ["psu", "load", "dmm"])
      expect(run.state(name)).toMatchObject({ output: false, remote: false, misuses: [] });
  });

  test.each([1, 2, 3, 4])("get through a dirty line, with seed %i", async (seed) => {
    const run = await play({ ...bench(models, SERIAL, DIRTY), seed });
    expect(run).toMatchObject({ verdict: "pass" });
    expect([run.state("psu").output, run.state("load").output]).toEqual([false, false]);
  });
});

test.each(["DP832", "SPD3303X", "ps.json"])("two outputs of a %s keep their own levels", async (model) => {
  const run = await play({
    files: { "ps.json": SUPPLY_PROFILE },
    devices: { psu: { model }, aux: { model, channel: "CH2" } },
    steps: [
      ON,
      { ...ON, device: "aux", voltage: "3.3 V" },
      near("aux.voltage", "3.3 V"),
      { do: "set", device: "aux", output: false },
      dwell("3 s"),
      AT_12_V,
    ],
  });
  expect(run).toMatchObject({ verdict: "pass" });
  expect(run.sim.breaches()).toBe(0);
  expect(run.state("aux")).toMatchObject({ output: false, highestVoltage: 3.3, misuses: [] });
});

test("no frame names an output that the bench does not", async () => {
  const steps = [{ do: "protect", device: "psu", voltage: "13 V", current: "off" }, ON, AT_12_V];
  const run = await play({ devices: { psu: { model: "DP832", channel: 2 } }, steps });
  expect(run).toMatchObject({ verdict: "pass" });
  const others = run.frames.map(({ text }) => text.replace("\\r\\n", "")).filter((text) => !/(CH|SOUR)2/.test(text));
  expect([...new Set(others)]).toEqual(["*IDN?", "*CLS", "SYST:ERR?", ":SYST:LOC"]);
});

test("a reading beyond the range fails a check that has only a minimum", async () => {
  const run = await play({
    plan: { devices: { dmm: "meter" } },
    devices: { dmm: { model: "34465A", range: "1 V" } },
    bench: { simulation: { dmm: { value: "5 V" } } },
    steps: [{ do: "check", channel: "dmm.voltage", min: "1 V" }],
  });
  expect(run.verdict).not.toBe("pass");
  expect(run.readings("dmm").at(-1).voltage).toBeNull();
});

test("a load and a meter from profiles rehearse too", async () => {
  const mode = (word, max) => ({ select: `MODE ${word}`, reads: [word], set: `${word} {value}`, get: `${word}?`, max });
  const files = {
    "load.json": {
      kind: "load",
      identity: ["L 1"],
      rating: { voltage: 80, current: 10, power: 100 },
      mode: "MODE?",
      modes: { current: { ...mode("CC", 10), decimals: 3 }, resistance: { ...mode("CR", "1 kohm"), decimals: 1 } },
      output: { on: "LOAD 1", off: "LOAD 0", get: "LOAD?" },
      measure: { voltage: { ask: "MEAS?", field: 2 }, current: { ask: "MEAS?", field: 1 } },
    },
    "meter.json": {
      kind: "meter",
      identity: ["M1"],
      function: "FUNC?",
      functions: { voltage: { auto: "VDC", ranged: "VDC {value}", reads: ["DCV"], ranges: ["3 V", "30 V"] } },
      read: "VAL?",
    },
    "ps.json": SUPPLY_PROFILE,
  };
  expect(await play(bench(["ps.json", "load.json", "meter.json"], SERIAL, {}, files))).toMatchObject({
    verdict: "pass",
  });
});

test("the marker alone switches off a supply from a profile, and only its own output", async () => {
  const devices = { psu: { model: "ps.json", channel: 2 }, other: { model: "ps.json" } };
  const loaded = benchFrom(benchEntry(devices), { "ps.json": SUPPLY_PROFILE });
  const clock = new VirtualClock();
  const simulation = simulate(loaded, clock);
  for (const name of ["psu", "other"]) simulation.unit(name).pressOutput(true);
  const supplies = JSON.parse(JSON.stringify([addressOf("psu", loaded.devices.get("psu"))]));
  const outcomes = await switchLeftOff([{ phase: "running", graceMs: 1000, supplies }], "guard", { clock, simulation });
  expect([...outcomes.values()]).toMatchObject([{ confirmed: true }]);
  expect(["psu", "other"].map((name) => simulation.unit(name).state().output)).toEqual([false, true]);
});

test.each([
  [{ a: { model: "SPD3303X", channel: 3 } }, "has no channel 3"],
  [{ a: { model: "DP832" }, b: { model: "DP832", channel: 1 } }, "both output 1 of one DP832"],
  [{ a: { model: "DP832" }, b: { model: "DPS5005", address: 2 } }, "needs a port to itself"],
  [{ a: { model: "KA3005P", address: 2 } }, "has no address"],
  [{ a: { model: "KEL103", channel: 1 } }, "only for a supply"],
  [{ a: { model: "34401A", measures: "current", range: "10 A" } }, "up to 3 A"],
  [{ a: { model: "34401A", measures: "frequency", range: 10 } }, 'takes no "range"'],
  [{ a: { model: "all.json" } }, "must say which"],
  [{ a: { model: "chain.json" } }, "Write one command"],
  [{ a: { model: "kind.json" } }, '"kind" must be'],
])("refuses %j", (devices, message) => {
  const withOff = (off) => ({ ...SUPPLY_PROFILE, output: { ...SUPPLY_PROFILE.output, off } });
  const files = {
    "all.json": withOff("OPALL 0"),
    "chain.json": withOff("INST {channel};OUTP 0"),
    "kind.json": { ...SUPPLY_PROFILE, kind: "scope" },
  };
  expect(problemsIn(benchEntry(devices), files)).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test.each([
  ["DP832", ["psu DP832 1", "psu2 DP832 2", "psu3 DP832 3"]],
  ["SPD3303X-E", ["psu SPD3303X-E 1", "psu2 SPD3303X-E 2"]],
  ["KEL103", ["load KEL103"]],
  ["34401A", ["meter 34401A"]],
  ["72-2550", ["psu 72-2550"]],
])("scan finds a %s by asking who it is", async (model, expected) => {
  const { access, simulation, state } = accessTo({ unit: { model } }, {}, { baud: 9600 });
  const found = [];
  const search = { port: "tty", baud: 9600, transport: simulation.transport("line"), addresses: [1, 2] };
  await scanLine(access, { ...search, onSighting: (sighting) => found.push(sighting), onAddress() {} });
  const { devices } = benchFrom(benchFileFor("tty", 9600, found));
  const named = [...devices.values()].map(({ name, model }) => `${name} ${model.name} ${model.part ?? ""}`.trim());
  expect(named).toEqual(expected);
  expect(state("unit")).toMatchObject({ writes: 0, misuses: [] });
});
