import { rmSync } from "node:fs";
import { join } from "node:path";
import { openBench } from "../../src/bench/open-bench.js";
import { VirtualClock } from "../../src/core/virtual-clock.js";
import { Engine } from "../../src/engine/engine.js";
import { loadUnits } from "../../src/run/prepare.js";
import { simulate } from "../../src/sim/simulation.js";
import { benchEntry } from "../bench/support.js";
import { scratch } from "../support/files.js";

export const MAX = { voltage: "15 V", current: "3 A" };

/** One of each family and protocol. */
export const SUPPLIES = {
  DPS5020: { model: "DPS5020", max: MAX },
  DPS5005: { model: "DPS5005", max: MAX },
  "DPM8624 simple": { model: "DPM8624", protocol: "simple", max: MAX },
  "DPM8605 modbus": { model: "DPM8605", protocol: "modbus", max: MAX },
  "MPS-300S": { model: "MPS-300S", max: MAX },
};

export const DUCT = { model: "DP1", address: 4 };
export const ON = { do: "set", device: "psu", voltage: "12 V", current: "2 A", output: true };
export const AT_12_V = { do: "check", name: "Rail", channel: "psu.voltage", nominal: "12 V", tolerance: "1 %" };
export const dwell = (time, more = {}) => ({ do: "dwell", for: time, ...more });
export const SIGTERM = { cause: "aborted", reason: "Stopped.", exitCode: 143 };

/** The files of a plan on a bench whose devices all hang on one line. The plan names every device. */
export function planFiles({ steps, plan = {}, devices = { psu: SUPPLIES.DPS5020 }, bench = {}, files = {} }) {
  const kinds = Object.entries(devices).map(([name, { model }]) => [name, model === "DP1" ? "pressure" : "supply"]);
  return {
    "plan.json": { name: "Test", devices: Object.fromEntries(kinds), steps, ...plan },
    "bench.json": benchEntry(devices, bench),
    ...files,
  };
}

/** Runs a plan through the engine on the simulator, in virtual time. `script` can make things happen meanwhile. */
export async function play(setup) {
  const folder = scratch(planFiles(setup), () => undefined);
  const loading = loadUnits({ plan: join(folder, setup.planFile ?? "plan.json") }, true);
  const { bench, units } = await loading.finally(() => rmSync(folder, { recursive: true }));
  const [{ bound, devices }] = units;
  const clock = setup.clock ?? new VirtualClock(Date.UTC(2027, 0, 1));
  const sim = simulate(bench, clock, setup.seed);
  await setup.before?.(sim, clock);
  const events = [];
  const frames = [];
  const trace = (line) => {
    const [, , direction, ...bytes] = line.split(" ");
    if (direction === ">") frames.push({ at: clock.now(), text: bytes.join(" ") });
    setup.onFrame?.({ sim, clock, direction });
  };
  const graceMs = bench.linkGraceMs;
  const simulation = setup.simulation?.(sim, bench, clock) ?? sim;
  const open = await openBench(devices.values(), { clock, simulation, graceMs, holder: "a test", trace });
  const planRun = bound.start({ clock, startedAtMs: clock.wall(), seed: 1, dut: null, slot: null });
  const emit = (event) => {
    events.push(event);
    setup.onEvent?.(event, { sim, clock, engine });
  };
  const engine = new Engine({ clock, plan: bound, planRun, bench: open, devices, graceMs, emit, ask: setup.ask });
  const timers = [];
  setup.script?.({ sim, clock, engine, at: (ms, action) => timers.push(clock.at(ms, action)) });
  const outcome = await engine.run();
  const endedAt = clock.now();
  for (const timer of timers) timer.cancel();
  await Promise.all([planRun.close(), open.close()]);

  const of = (type) => events.filter((event) => event.type === type);
  const readings = (device = "psu") => {
    const { channels } = devices.get(device).model;
    const own = of("reading").filter((event) => event.device === device);
    return own.map(({ t, v }) => ({ t, ...Object.fromEntries(channels.map(({ name }, index) => [name, v[index]])) }));
  };
  const state = (device = "psu") => sim.unit(device).state();
  return { ...outcome, endedAt, events, frames, sim, clock, of, readings, state, checks: of("check") };
}

/** The frames that switch a DPS at address 1 off and on. */
export const DPS_OFF = "01 10 00 09 00 01 02 00 00 A6 C9";
export const DPS_ON = "01 10 00 09 00 01 02 00 01 67 09";

/** The voltages that were written to a DPS at address 1, alone. */
export function stairs(frames) {
  return frames
    .filter(({ text }) => text.startsWith("01 10 00 00 00 01 02"))
    .map(({ at, text }) => ({ at, volts: Number.parseInt(text.split(" ").slice(7, 9).join(""), 16) / 100 }));
}
