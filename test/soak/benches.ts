// What the soak runs on: every family and protocol, each with a plan that can pass and a unit that must fail.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { loadUnits } from "../../src/run/prepare.js";
import { benchEntry } from "../bench/support.js";
import { scratch } from "../support/files.js";

const max = { voltage: "25 V", current: "3 A" };

/** `off` is how the frame that switches it off begins, in hex or as text. */
export const SUPPLIES = {
  DPS5020: { device: { model: "DPS5020" }, off: "011000090001020000" },
  "DPS5005, function 6": { device: { model: "DPS5005", writeFunction: 6 }, off: "010600090000" },
  "DPM8624, Modbus": { device: { model: "DPM8624", protocol: "modbus" }, off: "010600020000" },
  "DPM8605, text": { device: { model: "DPM8605" }, off: ":01w12=0," },
  "DPM8616, text with LF": { device: { model: "DPM8616", lineEnd: "lf" }, off: ":01w12=0," },
  "MPS-300S": { device: { model: "MPS-300S" }, off: "010600130000" },
};

const word = (register) => ({ register, type: "uint16" });

/** The last channel of each is judged. */
export const SENSORS = {
  none: undefined,
  DP1: { model: "DP1" },
  "one register": { channels: { b: word(3) } },
  "two registers apart": { channels: { a: word(0), b: word(16) } },
  "two blocks alike": { channels: { a: word(0), c: word(1), d: word(8), b: word(9) } },
  "two blocks unlike": { channels: { a: word(0), c: word(1), b: word(9) } },
};

/** The set points that the plan gives. No state on the way may allow more than one of them does. */
export const SAFE_STATES = [
  { voltage: 5, current: 3 },
  { voltage: 24, current: 0.1 },
];

export const LOAD_OHMS = { good: 10, "draws too much": 4 };
export const SENSOR_LIMIT = 1000;

function stepsFor(sensed) {
  const set = (voltage, current, more) => ({ do: "set", device: "psu", voltage, current, ...more });
  const check = { do: "check", channel: sensed, max: SENSOR_LIMIT };
  return [
    { do: "store", device: "psu", group: 1, voltage: "5 V", current: "3 A" },
    set("3 V", "3 A", { output: true }),
    { do: "ramp", channel: "psu.voltage", to: "5 V", over: "1 s" },
    { do: "dwell", for: "1 s", watch: [{ channel: "psu.current", max: "1 A" }] },
    ...(sensed ? [check] : []),
    set("24 V", "0.1 A"),
    { do: "check", channel: "psu.mode", equals: "CC" },
    { do: "recall", device: "psu", group: 1 },
    { do: "check", channel: "psu.voltage", nominal: "5 V", tolerance: "1 %" },
  ];
}

const loaded = new Map();

/** Reading the files takes longer than a trial, so each pair is read once. */
export function benchOf(supply, sensor) {
  const key = `${supply}/${sensor}`;
  if (!loaded.has(key)) loaded.set(key, load(SUPPLIES[supply].device, SENSORS[sensor]));
  return loaded.get(key);
}

async function load(psu, sensor) {
  const probe = sensor && { probe: { model: sensor.model ?? "probe.json", address: 4 } };
  const sensed = sensor && (sensor.model ? "probe.pressure" : "probe.b");
  const plan = {
    devices: { psu: "supply", ...(sensor && { probe: "sensor" }) },
    sample: "500 ms",
    steps: stepsFor(sensed),
  };
  const files = {
    "plan.json": plan,
    "bench.json": benchEntry({ psu: { ...psu, max }, ...probe }),
    "probe.json": sensor ?? {},
  };
  const folder = scratch(files, () => undefined);
  const { bench, units } = await loadUnits({ plan: join(folder, "plan.json") }, true);
  rmSync(folder, { recursive: true });
  return { bench, unit: units[0] };
}
