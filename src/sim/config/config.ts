// What a bench file says about its simulation, once it has been read.
import type { TRIPS } from "../../core/channel.js";
import type { Levels, LoadLevel } from "../../instruments/instrument.js";

/** The most that a reading may be off by: a share of the reading, plus an amount in its unit. */
export interface Noise {
  share: number;
  amount: number;
}

export const FOLLOWED_CHANNELS = ["voltage", "current", "power"] as const;

export type Point = readonly [input: number, output: number];

/** What one channel of a simulated sensor measures. */
export interface SignalConfig {
  /** `points` rise by their input. With none, it measures the channel itself. */
  follows?: { device: string; channel: (typeof FOLLOWED_CHANNELS)[number]; points: readonly Point[] };
  /** What it measures if it follows nothing. */
  value: number;
  /** Time constants, for rising and for falling values. */
  lagMs: number;
  decayMs: number;
  noise: Noise;
}

/** What draws power: the quantity that it holds steady, and at what value. */
export interface Demand {
  holds: LoadLevel;
  value: number;
}

export interface BatteryConfig {
  ampHours: number;
  /** Volts at rest. */
  empty: number;
  full: number;
  ohms: number;
  /** At the start, from 0 to 1. */
  charge: number;
}

export interface ConverterConfig {
  voltage: number;
  ohms: number;
  /** From 0 to 1, before the losses in `ohms` and `idleWatts`. */
  efficiency: number;
  idleWatts: number;
  minInput: number;
}

/** What is on the terminals of a supply or a load. */
export interface Terminals {
  /** A supply's resistor, unless it has a `demand` or a load is wired to it. */
  loadOhms: number;
  demand?: Demand;
  battery?: BatteryConfig;
  converter?: ConverterConfig;
  /** The supply that a load is wired to. */
  supply?: string;
}

export interface DeviceSimulation extends Terminals {
  /** Overrides the model's own. */
  replyMs?: number;
  noise: Noise;
  /** One for each channel of a sensor. */
  signals: ReadonlyMap<string, SignalConfig>;
}

/** These strike single replies, by chance. */
export const REPLY_FAULTS = [
  "zeros",
  "pieces",
  "late",
  "otherAddress",
  "corrupt",
  "cutOff",
  "missing",
  "ignoredWrite",
] as const;

/** These happen to instruments, once. */
const BENCH_EVENTS = ["trip", "outputOff", "knob", "powerCycle"] as const;

export const FAULT_KINDS = ["echo", ...REPLY_FAULTS, "silent", "unplug", ...BENCH_EVENTS] as const;

export type FaultKind = (typeof FAULT_KINDS)[number];

export type Trip = (typeof TRIPS)[number];

export interface Fault {
  kind: FaultKind;
  /** From 0 to 1, for each reply. */
  chance: number;
  /** The names of the buses and the devices that it strikes. */
  buses: readonly string[];
  devices: readonly string[];
  /** From the start of the simulation. */
  fromMs: number;
  untilMs: number;
  /** For "unplug": whether the system reports it. */
  event: boolean;
  /** For "trip". */
  protection: Trip;
  /** For "knob". */
  levels: Levels;
}

export interface SimulationConfig {
  seed: number;
  /** One for each device of the bench. */
  devices: ReadonlyMap<string, DeviceSimulation>;
  faults: readonly Fault[];
}
