// What a bench file says about its simulation, once it has been read.
import type { TRIPS } from "../../core/channel.js";
import type { Levels } from "../../instruments/instrument.js";

/** The most that a reading may be off by: a share of the reading, plus an amount in its unit. */
export interface Noise {
  share: number;
  amount: number;
}

export const FOLLOWED_CHANNELS = ["voltage", "current", "power"] as const;

export type Point = readonly [input: number, output: number];

/** What one channel of a simulated sensor measures. */
export interface SignalConfig {
  /** `points` rise by their input. */
  follows?: { device: string; channel: (typeof FOLLOWED_CHANNELS)[number]; points: readonly Point[] };
  /** What it measures if it follows nothing. */
  value: number;
  /** Time constants, for rising and for falling values. */
  lagMs: number;
  decayMs: number;
  noise: Noise;
}

export interface DeviceSimulation {
  loadOhms: number;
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
