import { sixFigures } from "./decimal.js";

// What readings say of the time between them. Ampere-hours, watt-hours, means and the lines of a chart all rest on this.

const HOUR_MS = 3_600_000;

/** Readings this close together need nothing between them. A DPS at its usual pace stays within it. */
const CLOSE_MS = 2000;
/** A figure is given if no more than this share of it, and of its time, is in doubt. */
export const MOST_DOUBT = 0.05;
/** A gap is journalled when it ends, which can be a few readings after the first one that follows it. */
const REVISABLE = 8;

interface Span {
  fromT: number;
  t: number;
}

export interface Observation {
  t: number;
  /** Null if the instrument sent no number. */
  value: number | null;
  /** If an output or a set point has changed since the reading before: when that began. A ramp began at its start. */
  changedT?: number;
  /** True if the channel counts for nothing until the next change, as the current of an output that is off. */
  idle?: boolean;
}

/** True if a device is read so often that only a gap leaves time unknown. Null is not sampled. */
export function isDense(sampleMs: number | null): boolean {
  return sampleMs !== null && sampleMs <= CLOSE_MS;
}

/** True if a straight line may stand for the time from a reading at `fromT` to the next. */
export function joins(fromT: number, { t, changedT }: Omit<Observation, "value">, sampleMs: number | null): boolean {
  if (t - fromT <= CLOSE_MS) return true;
  return sampleMs !== null && (changedT === undefined || changedT - fromT <= CLOSE_MS);
}

interface Interval extends Span {
  before: Observation;
  after: Observation;
  /** How long `before` and the readings that it is joined to had lasted. */
  seenMs: number;
  /** Without the gaps. */
  countedMs: number;
}

class Sums {
  area = 0;
  /** The same, with no sign. */
  size = 0;
  /** Of the areas that slow sampling leaves open. Many small ones tend to cancel, and a few large ones do not. */
  doubtSquared = 0;
  /** Without the gaps and the idle time. */
  ms = 0;
  /** The part of `ms` that no reading speaks for. */
  blindMs = 0;
}

/** The area under a channel's readings, without the gaps. It gives no figure that they do not support. */
export class Integral {
  readonly #sampleMs: number | null;
  readonly #resolution: number;
  readonly #closeMs: number;
  readonly #settled = new Sums();
  readonly #recent: Interval[] = [];
  #gapsAhead: Span[] = [];
  #last: Observation | undefined;
  #joinedSince = 0;
  #peak = 0;

  constructor(sampleMs: number | null, decimals: number, closeMs = CLOSE_MS) {
    this.#closeMs = closeMs;
    this.#sampleMs = sampleMs;
    this.#resolution = 10 ** -decimals;
  }

  add(next: Observation): void {
    const last = this.#last;
    if (last && next.t > last.t) this.#recent.push(this.#interval(last, next));
    const jumped = next.changedT !== undefined && next.changedT > (last?.t ?? 0) + CLOSE_MS;
    if (!last || last.idle || jumped || next.changedT === next.t) this.#joinedSince = next.t;
    this.#last = next;
    this.#peak = Math.max(this.#peak, Math.abs(next.value ?? 0));
    if (this.#gapsAhead.length > 0) this.#gapsAhead = this.#gapsAhead.filter((gap) => gap.t > next.t);
    const oldest = this.#recent.length > REVISABLE && this.#recent.shift();
    if (oldest) this.#count(oldest, this.#settled);
  }

  exclude(gap: Span): void {
    for (const interval of this.#recent) discount(interval, gap);
    if (this.#last) this.#gapsAhead.push(gap);
  }

  /** In the channel's unit times hours, to six figures. The time from the last reading to `untilT` needs support too. */
  hours(untilT: number): number | null {
    const sums = this.#supported(untilT);
    return sums ? sixFigures(sums.area / HOUR_MS) : null;
  }

  /** Over the time from the first reading to the last. Undefined if that is no time at all. */
  mean(): number | null | undefined {
    const sums = this.#supported();
    if (!sums) return null;
    return sums.ms > 0 ? sums.area / sums.ms : undefined;
  }

  #supported(untilT = -Infinity): Sums | undefined {
    const sums = Object.assign(new Sums(), this.#settled);
    for (const interval of this.#recent) this.#count(interval, sums);
    const last = this.#last;
    if (last && untilT - last.t > CLOSE_MS && !isDense(this.#sampleMs)) {
      this.#count(this.#interval(last, { ...last, t: untilT, changedT: untilT }), sums);
    }
    const doubt = Math.sqrt(sums.doubtSquared) + sums.blindMs * this.#peak;
    return sums.blindMs <= MOST_DOUBT * sums.ms && doubt <= MOST_DOUBT * sums.size ? sums : undefined;
  }

  #interval(before: Observation, after: Observation): Interval {
    const { t: fromT } = before;
    const interval = {
      fromT,
      t: after.t,
      before,
      after,
      seenMs: fromT - this.#joinedSince,
      countedMs: after.t - fromT,
    };
    for (const gap of this.#gapsAhead) discount(interval, gap);
    return interval;
  }

  #count({ fromT, t, before, after, seenMs, countedMs }: Interval, sums: Sums): void {
    const sampleMs = this.#sampleMs;
    const close = countedMs <= this.#closeMs;
    // An output is read back as soon as it is switched on, so no more than a moment of this was powered.
    if (before.idle && (after.idle || !close || before.value === null)) return;
    const value = after.value ?? (after.idle ? before.value : null);
    sums.ms += countedMs;
    if (before.value === null || value === null) {
      sums.blindMs += countedMs;
      return;
    }
    // Up to a change the earlier value holds, but for no longer than it had been seen. From there on it is a line.
    const joined = close || joins(fromT, after, sampleMs);
    const heldMs = joined ? 0 : (countedMs * Math.max(0, (after.changedT ?? t) - fromT)) / (t - fromT);
    const lineMs = countedMs - heldMs;
    const area = before.value * heldMs + ((before.value + value) / 2) * lineMs;
    sums.area += area;
    sums.size += Math.abs(area);
    if (close) return;
    if (sampleMs === null) sums.blindMs += countedMs;
    else if (heldMs > seenMs) sums.blindMs += heldMs;
    if (isDense(sampleMs)) return;
    const step = Math.max(0, Math.abs(value - before.value) - this.#resolution);
    sums.doubtSquared += ((step / 2) * lineMs) ** 2;
  }
}

function discount(interval: Interval, gap: Span): void {
  const overlapMs = Math.min(interval.t, gap.t) - Math.max(interval.fromT, gap.fromT);
  if (overlapMs > 0) interval.countedMs = Math.max(0, interval.countedMs - overlapMs);
}
