import { formatQuantity } from "../../core/quantity.js";
import { isOn, type LoadLevel } from "../../instruments/instrument.js";
import { LOAD_LEVELS, LOAD_UNIT_OF } from "../../instruments/load.js";
import type { RunContext } from "../context.js";
import { type Observer, POLL_MS, type Sample } from "../devices/monitor.js";

/** Less than the finest resolution of any supply, and more than a float register's own error. A load's ohms and watts have fewer digits as they grow. */
const SLACK = 0.0002;

export function holdsLevel({ reading }: Sample, level: LoadLevel, low: number, high = low): boolean {
  const held = reading[`${level}Set`];
  const slack = SLACK * (level === "resistance" || level === "power" ? Math.max(1, high) : 1);
  return typeof held === "number" && held >= low - slack && held <= high + slack;
}

export function showLevel({ reading }: Sample, level: LoadLevel): string {
  const held = reading[`${level}Set`];
  return typeof held === "number" ? formatQuantity(held, LOAD_UNIT_OF[level]) : "no number";
}

/** The trip that a reading shows, if any. */
export function tripIn({ reading }: Sample): string | undefined {
  return typeof reading.protection === "string" && reading.protection !== "none" ? reading.protection : undefined;
}

/** Compares each reading of an output with what the run has put into it. An expectation is dropped while it changes. */
export class Supervisor implements Observer {
  /** The trip that it is known to have latched. */
  latched: string | undefined;
  /** How many trips there have been. */
  trips = 0;
  readonly #run: RunContext;
  readonly #name: string;
  readonly #onTrip: (protection: string, duringBreak: boolean) => void;
  readonly #levels: Partial<Record<LoadLevel, { low: number; high: number; since: number }>> = {};
  #output: { on: boolean; since: number } | undefined;

  constructor(run: RunContext, name: string, onTrip: (protection: string, duringBreak: boolean) => void) {
    this.#run = run;
    this.#name = name;
    this.#onTrip = onTrip;
  }

  get pollMs(): number {
    return this.#output?.on === false ? Infinity : POLL_MS;
  }

  /** Undefined while it is being switched. */
  get output(): boolean | undefined {
    return this.#output?.on;
  }

  expectOutput(on: boolean | undefined): void {
    this.#output = on === undefined ? undefined : { on, since: this.#run.clock.now() };
  }

  expectLevel(level: LoadLevel, one: number | undefined, other = one): void {
    const since = this.#run.clock.now();
    const known = one !== undefined && other !== undefined;
    this.#levels[level] = known ? { low: Math.min(one, other), high: Math.max(one, other), since } : undefined;
  }

  see(sample: Sample): void {
    const expected = this.#output && sample.at >= this.#output.since ? this.#output.on : undefined;
    const on = isOn(sample.reading);
    const trip = tripIn(sample);
    const tripped = trip !== undefined && (trip !== this.latched || (expected === true && !on));
    this.latched = trip;
    if (tripped) {
      this.tripped(sample, trip);
    } else if (expected === true && !on) {
      this.#alarm(sample, `The output of ${this.#name} went off by itself. Check its mains, its input and its panel.`);
    } else if (expected === false && on) {
      this.#alarm(sample, `The output of ${this.#name} came on by itself. Check that nothing else controls it.`);
    }
    for (const level of LOAD_LEVELS) {
      const range = this.#levels[level];
      if (!range || sample.at < range.since || holdsLevel(sample, level, range.low, range.high)) continue;
      const set = [...new Set([range.low, range.high])].map((value) => formatQuantity(value, LOAD_UNIT_OF[level]));
      const change = `${showLevel(sample, level)}, where the plan set ${set.join(" to ")}`;
      this.#alarm(sample, `The ${level} set point of ${this.#name} changed to ${change}. Keep its panel untouched.`);
    }
  }

  tripped(sample: Sample, protection: string, duringBreak = false): void {
    sample.record();
    this.trips++;
    // Some supplies raise the flag a moment before the output drops.
    this.expectOutput(isOn(sample.reading) ? undefined : false);
    this.#onTrip(protection, duringBreak);
  }

  #alarm(sample: Sample, reason: string): void {
    sample.record();
    this.#run.stop({ cause: "error", code: "SUPERVISION", reason });
  }
}
