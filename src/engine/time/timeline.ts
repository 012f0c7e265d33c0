import type { Clock } from "../../core/clock.js";

/** Less than this is jitter between two clocks. */
const SHORTEST_SUSPEND_MS = 500;

/** The record's time and the plan's, both taken from the monotonic clock. */
export class Timeline {
  readonly #clock: Clock;
  #origin: number;
  /** How far the plan's clock is behind the record's. */
  #lostMs = 0;
  #suspendedMs: number;

  /** `startT` is the record's time now, which is not zero in a resumed run. */
  constructor(clock: Clock, startT = 0) {
    this.#clock = clock;
    this.#origin = clock.now() - startT;
    this.#suspendedMs = clock.suspendedMs();
  }

  t(moment = this.#clock.now()): number {
    return Math.round(moment - this.#origin);
  }

  planMs(): number {
    return this.t() - this.#lostMs;
  }

  setPlanMs(planMs: number): void {
    this.#lostMs = this.t() - planMs;
  }

  /** Adds to the record's time whatever the host has slept since the last call, and returns that. */
  catchUp(): number {
    const sleptMs = Math.round(this.#clock.suspendedMs() - this.#suspendedMs);
    this.#suspendedMs += sleptMs;
    if (sleptMs < SHORTEST_SUSPEND_MS) return 0;
    this.#origin -= sleptMs;
    this.#lostMs += sleptMs;
    return sleptMs;
  }
}
