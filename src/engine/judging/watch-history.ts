import type { Value } from "../../core/channel.js";
import type { RecordedLimit } from "../../record/events.js";
import { judge, marginOf } from "./judge.js";

/** What a watch has seen so far. A resume rebuilds it from the record's readings. */
export class WatchHistory {
  readings = 0;
  breaches = 0;
  worst: { value: Value | null; margin: number; marginal: boolean } | undefined;
  /** How long the latest readings have been outside the limit. Undefined if the last one was inside. */
  breachMs: number | undefined;
  /** True once the watch has given its finding, or has been cut short. */
  done = false;
  readonly #limit: RecordedLimit;
  readonly #leadMs: number;
  #lastAt: number | undefined;
  /** After a resume, until the unit is back. It may take the lead, counted from the first reading. */
  #grace: { from?: number } | undefined;

  /** `leadMs` is how long the unit had been powered before the watch began. */
  constructor(
    limit: RecordedLimit,
    readonly fromT: number,
    leadMs: number,
  ) {
    this.#limit = limit;
    this.#leadMs = leadMs;
  }

  /** True if this reading does not count: the unit has just been powered again, and has not yet come up to its limit. */
  excuses(value: Value | null, at: number): boolean {
    const grace = this.#grace;
    if (!grace) return false;
    grace.from ??= at;
    const { min = -Infinity, max = Infinity, warnMin = min, warnMax = max } = this.#limit;
    const fallsShort =
      typeof value === "number" && ((warnMin > 0 && value < warnMin) || (warnMax < 0 && value > warnMax));
    if (fallsShort && at - grace.from < this.#leadMs) return true;
    this.#grace = undefined;
    return false;
  }

  /** True if the record needs this reading: it is a breach, ends one, or is the most marginal yet. */
  add(value: Value | null, at: number): boolean {
    const verdict = judge(value, this.#limit);
    const margin = marginOf(value, this.#limit);
    const marginal = verdict !== "pass";
    const { worst, breachMs } = this;
    const worse = !worst || (marginal === worst.marginal ? margin < worst.margin : marginal);
    if (worse) this.worst = { value, margin, marginal };
    this.readings++;
    if (verdict === "fail") {
      this.breaches++;
      this.breachMs = breachMs === undefined ? 0 : breachMs + (at - (this.#lastAt ?? at));
    } else this.breachMs = undefined;
    this.#lastAt = at;
    return verdict === "fail" || breachMs !== undefined || (worse && marginal);
  }

  /** A breach goes on after a break in the run, but the break adds nothing to its length. */
  pause(): void {
    this.#lastAt = undefined;
    this.#grace = this.breachMs === undefined ? {} : undefined;
  }
}
