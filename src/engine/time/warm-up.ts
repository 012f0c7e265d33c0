import type { Clock } from "../../core/clock.js";

/** After this long, a unit that has been powered again is taken to be back where it was. */
export const LONGEST_WARM_UP_MS = 60_000;

/** The settling time that a unit had behind it at a break, and lost by being switched off. */
export class WarmUp {
  readonly #clock: Clock;
  #lostMs = 0;
  #endsAt = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Call it once the outputs are on again. */
  begin(lostMs: number): void {
    this.#lostMs = lostMs;
    this.#endsAt = this.#clock.now() + LONGEST_WARM_UP_MS;
  }

  /** How much longer the unit would have had by now, in an unbroken run. */
  get owedMs(): number {
    return Math.max(0, Math.min(this.#lostMs, this.#endsAt - this.#clock.now()));
  }

  /** Once the time has been made up, or the plan changes the bench, its own timing holds again. */
  end(): void {
    this.#lostMs = 0;
  }
}
