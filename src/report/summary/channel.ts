import type { NumericChannel } from "../../core/channel.js";
import { Integral, isDense, type Observation } from "../../core/integral.js";
import type { CheckEvent } from "../../record/events.js";
import { type Span, Spans } from "./spans.js";
import { Statistic } from "./statistic.js";
import { Trace } from "./trace.js";

const READING_BUCKETS = 1024;
const MARK_BUCKETS = 96;
const MOST_BANDS = 64;
const SPANS_PER_BAND = 64;

/** One limit, and when it applied. A check applies for an instant. */
export interface Band {
  min: number | undefined;
  max: number | undefined;
  spans: Spans;
}

/** What is known of one numeric channel: its readings, and the checks on it. */
export class ChannelSummary {
  readonly statistic = new Statistic();
  readonly trace = new Trace(READING_BUCKETS);
  readonly passes = new Trace(MARK_BUCKETS);
  readonly failures = new Trace(MARK_BUCKETS);
  readonly bands = new Map<string, Band>();
  /** True if the plan judged, measured or plotted it. */
  used = false;
  /** Where readings are far apart, their plain mean would favour the moments at which the plan did something. */
  readonly #overTime: Integral | undefined;

  constructor(
    /** "psu.voltage". */
    readonly name: string,
    readonly info: NumericChannel,
    sampleMs: number | null,
  ) {
    this.#overTime = isDense(sampleMs) ? undefined : new Integral(sampleMs, info.decimals);
  }

  /** Null if the readings are too few to speak for the time between them. */
  get mean(): number | null {
    const { statistic, info } = this;
    const mean = this.#overTime?.mean();
    return mean === null ? null : statistic.mean(info.decimals, mean);
  }

  /** True if its readings differ by more than a flicker of the last digit. */
  get moved(): boolean {
    return this.statistic.max - this.statistic.min > 1.5 * 10 ** -this.info.decimals;
  }

  missed(gap: Span): void {
    this.#overTime?.exclude(gap);
  }

  read(observation: Observation): void {
    const { t, value } = observation;
    this.#overTime?.add(observation);
    if (value !== null) {
      this.statistic.add(value);
      this.trace.add(t, value);
    } else {
      this.trace.interrupt();
    }
  }

  judged(check: CheckEvent): void {
    const { t, value, verdict, kind, limit } = check;
    if (typeof value === "number") {
      if (verdict === "fail") this.failures.add(t, value);
      // A watch that held gives its worst value, which was not read at this time.
      else if (verdict !== "retried" && kind !== "watch") this.passes.add(t, value);
    }
    const exact = typeof limit.equals === "number" ? limit.equals : undefined;
    const { min = exact, max = exact } = limit;
    if (min === undefined && max === undefined) return;
    const key = `${min} ${max}`;
    if (!this.bands.has(key) && this.bands.size < MOST_BANDS) {
      this.bands.set(key, { min, max, spans: new Spans(SPANS_PER_BAND) });
    }
    this.bands.get(key)?.spans.add(kind === "watch" ? (check.fromT ?? t) : t, t);
  }
}
