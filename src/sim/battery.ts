import type { BatteryConfig } from "./config/config.js";

const MS_PER_HOUR = 3_600_000;

/** Past empty, the voltage is gone within this share of the capacity. Past full, it rises as steeply. */
const OVERRUN = 0.02;

/** A step of time is at most this long, moves this share of the capacity, and is this share of the time constant. */
const STEP = { ms: 1000, ofCapacity: 1 / 5000, ofTimeConstant: 1 / 100 };

/** A voltage that is straight between empty and full, behind a resistance. */
export class Battery {
  readonly ohms: number;
  /** 0 is empty, 1 is full. */
  charge: number;
  readonly #config: BatteryConfig;

  constructor(config: BatteryConfig) {
    this.#config = config;
    this.ohms = config.ohms;
    this.charge = config.charge;
  }

  /** With no current flowing. */
  get voltage(): number {
    const { empty, full } = this.#config;
    const within = Math.min(1, Math.max(0, this.charge));
    return Math.max(0, empty + (full - empty) * within + (full / OVERRUN) * (this.charge - within));
  }

  /** `amps` are negative for a discharge. */
  take(amps: number, ms: number): void {
    this.charge += (amps * ms) / MS_PER_HOUR / this.#config.ampHours;
  }

  /** For how long `amps` may be taken as steady. */
  steadyMs(amps: number): number {
    const { empty, full, ampHours } = this.#config;
    const ampMs = ampHours * MS_PER_HOUR;
    const slope = this.charge < 0 || this.charge > 1 ? full / OVERRUN : full - empty;
    const timeConstantMs = (this.ohms * ampMs) / slope;
    if (ampHours === Infinity) return Infinity;
    return Math.min(STEP.ms, (ampMs / Math.abs(amps)) * STEP.ofCapacity, timeConstantMs * STEP.ofTimeConstant);
  }
}
