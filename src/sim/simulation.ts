import type { Bench, BusConfig } from "../bench/bench.js";
import type { Transport } from "../bus/transport.js";
import type { Clock } from "../core/clock.js";
import { BenchseqError } from "../core/errors.js";
import { seededRandom } from "../core/random.js";
import { FAMILIES } from "../families/list.js";
import { Agenda } from "./agenda.js";
import type { Fault } from "./config/config.js";
import { UnitControls } from "./controls.js";
import { InputStage } from "./input-stage.js";
import { Line } from "./line.js";
import { ReplyFaults } from "./reply-faults.js";
import type { Unit } from "./unit.js";

const SIMULATED = new Map(
  await Promise.all(FAMILIES.map(async ({ id, simulated }) => [id, await simulated()] as const)),
);
const PARSERS = [...SIMULATED.values()].flatMap(({ requestAt }) => requestAt ?? []);

function named<T>(things: ReadonlyMap<string, T>, name: string): T {
  const thing = things.get(name);
  if (thing === undefined) throw new BenchseqError("INTERNAL", `The simulated bench has nothing named ${name}.`);
  return thing;
}

/** A bench of instruments that answer real bytes. The times of its faults count from this call. */
export function simulate(bench: Bench, clock: Clock, seed: number = bench.simulation.seed): Simulation {
  return new Simulation(bench, clock, seed);
}

export class Simulation {
  /** Hears of each frame that breaks a pacing rule. */
  onBreach: ((bus: string, what: string) => void) | undefined;
  readonly #bench: Bench;
  readonly #agenda: Agenda;
  readonly #units = new Map<string, Unit>();
  readonly #controls = new Map<string, UnitControls>();
  readonly #lines = new Map<string, Line>();

  constructor(bench: Bench, clock: Clock, seed: number) {
    const agenda = new Agenda(clock);
    this.#bench = bench;
    this.#agenda = agenda;
    for (const [name, device] of bench.devices) {
      const config = named(bench.simulation.devices, name);
      const { SimulatedUnit } = named(SIMULATED, device.model.family);
      const unit = new SimulatedUnit({ device, config, agenda, random: seededRandom(seed, `unit ${name}`) });
      this.#units.set(name, unit);
      this.#controls.set(name, new UnitControls(unit, () => agenda.catchUp()));
    }
    for (const [name, { stage }] of this.#units) {
      const supply = this.#units.get(named(bench.simulation.devices, name).supply ?? "")?.stage;
      if (supply && stage instanceof InputStage) stage.connectTo(supply);
    }
    for (const { stage } of this.#units.values()) stage?.circuit.solve();
    for (const signal of [...this.#units.values()].flatMap((unit) => [...unit.signals.values()])) {
      const stage = this.#units.get(signal.config.follows?.device ?? "")?.stage;
      if (stage) signal.follow(stage);
    }
    for (const [name, bus] of bench.buses) this.#lines.set(name, this.#wire(bus, clock, seed));
    for (const fault of bench.simulation.faults) this.#schedule(fault);
  }

  /** Opens a bus. At another `baud` than their own, its units hear nothing. */
  transport(busName: string, baud: number = named(this.#bench.buses, busName).baud): Transport {
    const line = named(this.#lines, busName);
    return async (listener) => line.open(listener, baud);
  }

  /** For serving a bus on a serial port, whose user cannot be hung up on: to it, an unplug is only a silence. */
  lastingTransport(busName: string): Transport {
    return async (listener) => named(this.#lines, busName).open(listener, named(this.#bench.buses, busName).baud, true);
  }

  unit(deviceName: string): UnitControls {
    return named(this.#controls, deviceName);
  }

  /** With `event: false`, the connection goes dead without a word. */
  unplug(busName: string, { event = true }: { event?: boolean } = {}): void {
    this.#agenda.catchUp();
    named(this.#lines, busName).adapter.unplug(event);
  }

  plug(busName: string): void {
    this.#agenda.catchUp();
    named(this.#lines, busName).adapter.plug();
  }

  /** How many frames have broken a pacing rule: on one bus, or on all. */
  breaches(busName?: string): number {
    const lines = busName === undefined ? [...this.#lines.values()] : [named(this.#lines, busName)];
    return lines.reduce((total, line) => total + line.breaches, 0);
  }

  #wire(bus: BusConfig, clock: Clock, seed: number): Line {
    const agenda = this.#agenda;
    const units = [...this.#units.values()].filter((unit) => unit.device.bus.name === bus.name);
    const faults = this.#bench.simulation.faults.filter((fault) => fault.buses.includes(bus.name));
    return new Line({
      bus,
      units,
      parsers: PARSERS,
      clock,
      agenda,
      faults: new ReplyFaults(faults, units, agenda, seededRandom(seed, `line ${bus.name}`)),
      echoes: bus.echo === true || faults.some((fault) => fault.kind === "echo"),
      onBreach: (what) => this.onBreach?.(bus.name, what),
    });
  }

  #schedule(fault: Fault): void {
    const agenda = this.#agenda;
    const from = agenda.startedAt + fault.fromMs;
    const until = agenda.startedAt + fault.untilMs;
    if (fault.kind === "unplug") {
      for (const { adapter } of fault.buses.map((name) => named(this.#lines, name))) {
        adapter.unplugTimes.push(from);
        agenda.add(from, () => adapter.unplug(fault.event));
        agenda.add(until, () => adapter.plug());
      }
    }
    for (const unit of fault.devices.map((name) => named(this.#units, name))) {
      // These run while the agenda is catching up, and must leave it at their own moment.
      const controls = new UnitControls(unit, () => undefined);
      if (fault.kind === "trip") agenda.add(from, () => controls.trip(fault.protection));
      if (fault.kind === "outputOff") agenda.add(from, () => controls.pressOutput(false));
      if (fault.kind === "knob") agenda.add(from, () => controls.turnKnob(fault.levels));
      if (fault.kind === "powerCycle") agenda.add(from, () => controls.powerCycle());
      if (fault.kind === "silent") {
        agenda.add(from, () => controls.goSilent());
        agenda.add(until, () => controls.goSilent(false));
      }
    }
  }
}
