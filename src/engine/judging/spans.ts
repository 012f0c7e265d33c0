import type { Cancellation } from "../../core/cancellation.js";
import type { Timer } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import type { ExpectedTrip, Watch } from "../../plan/command.js";
import type { RunContext } from "../context.js";
import type { Monitor } from "../devices/monitor.js";
import type { WarmUp } from "../time/warm-up.js";
import { describeFailure, type Finding, type Place } from "./judge.js";
import { ActiveWatch } from "./watch.js";
import { WatchHistory } from "./watch-history.js";

/** What can be in force for a stretch of a run: for the plan, a block or one step. */
export interface SpanTerms {
  /** In words, for messages. */
  text: string;
  place: Place;
  watch: readonly Watch[];
  timeoutMs?: number | null;
  expectTrip?: ExpectedTrip;
  /** How much of it lies before a resume, and whether its trip does. */
  servedMs?: number;
  tripped?: boolean;
}

/** By span: what its watches saw before a resume. */
export type Earlier = ReadonlyMap<string, readonly WatchHistory[]>;

interface Span extends SpanTerms {
  watches: ActiveWatch[];
  timer: Timer | undefined;
}

export const PLAN_SPAN = "the plan";
export const PLAN_PLACE: Place = { step: "plan", section: [] };

export function expects(expected: ExpectedTrip | undefined, device: string, protection?: string): boolean {
  if (!expected || (expected.device ?? device) !== device) return false;
  return protection === undefined || (expected.protection ?? protection) === protection;
}

/** The watches, timeouts and expected trips that are in force. */
export class Spans {
  readonly #run: RunContext;
  readonly #monitorOf: (device: string) => Monitor;
  readonly #warmUp: WarmUp;
  readonly #earlier: Earlier;
  readonly #open = new Map<string, Span>();

  constructor(run: RunContext, monitorOf: (device: string) => Monitor, warmUp: WarmUp, earlier: Earlier = new Map()) {
    this.#warmUp = warmUp;
    this.#earlier = earlier;
    this.#run = run;
    this.#monitorOf = monitorOf;
  }

  /** Opening a span again changes its terms, and keeps its trip. */
  open(id: string, terms: SpanTerms): void {
    const run = this.#run;
    const { text, place, watch, timeoutMs, servedMs = 0 } = terms;
    const watches = watch.map(
      (each, index) =>
        new ActiveWatch(
          run,
          each,
          place,
          this.#monitorOf(each.device),
          this.#earlier.get(id)?.[index] ?? this.#newHistory(each),
        ),
    );
    const timer = timeoutMs
      ? run.clock.at(run.clock.now() + timeoutMs - servedMs, () => {
          const reason = `${text} ran past its timeout of ${formatDuration(timeoutMs)}.`;
          run.stop({ cause: "error", code: "TIMEOUT", reason });
        })
      : undefined;
    this.#open.set(id, { ...terms, tripped: terms.tripped || this.#open.get(id)?.tripped, watches, timer });
  }

  #newHistory({ limit }: Watch): WatchHistory {
    const history = new WatchHistory(limit.bounds, this.#run.t(), this.#warmUp.owedMs);
    history.pause();
    return history;
  }

  /** Ends a span. If a trip was expected and did not come, returns that failure, for the caller to record. */
  async close(
    id: string,
    supplies: readonly string[],
    stop: Cancellation,
  ): Promise<{ failure: Finding; stops: boolean } | undefined> {
    const span = this.#open.get(id);
    if (!span) return undefined;
    const { expectTrip, watches, place } = span;
    span.timer?.cancel();
    // A trip in the last moment of the span has not been read yet.
    await Promise.all([...watches.map((watch) => watch.close(stop)), this.readSuspects(expectTrip, supplies, stop)]);
    this.#open.delete(id);
    if (!expectTrip || span.tripped) return undefined;
    const device = expectTrip.device ?? (supplies.length === 1 ? supplies[0] : undefined);
    const failure = tripFinding(place, "Expected trip", device, "none", expectTrip.protection ?? "a trip");
    return { failure: { ...failure, detail: "no protection tripped" }, stops: expectTrip.onFail === "stop" };
  }

  /** Reads each supply that is expected to trip. */
  async readSuspects(
    expected: ExpectedTrip | undefined,
    supplies: readonly string[],
    stop: Cancellation,
  ): Promise<void> {
    const suspects = supplies.filter((device) => expects(expected, device));
    await Promise.all(suspects.map((device) => this.#monitorOf(device).fresh(stop)));
  }

  /** Stops one span's clock, and leaves the rest of it in force. */
  liftTimeout(id: string): void {
    this.#open.get(id)?.timer?.cancel();
  }

  /** Ends every span but `kept` where it stands. */
  cutShort(kept?: string): void {
    for (const [id, span] of this.#open) {
      if (id === kept) continue;
      this.#open.delete(id);
      span.timer?.cancel();
      for (const watch of span.watches) watch.cutShort();
    }
  }

  expectsTrip(device: string): boolean {
    return [...this.#open.values()].some((span) => expects(span.expectTrip, device));
  }

  /** Judges a trip: one that no span expects fails the run at once. `hint` says more about it. */
  tripped(device: string, protection: string, hint: string): void {
    const expecting = [...this.#open.values()].filter((span) => expects(span.expectTrip, device, protection));
    const detail = `the ${protection} of ${device} switched its output off`;
    const innermost = expecting.at(-1);
    for (const span of expecting) span.tripped = true;
    if (innermost) {
      const expected = innermost.expectTrip?.protection ?? "a trip";
      const trip = tripFinding(innermost.place, "Expected trip", device, protection, expected);
      this.#run.emit({ ...trip, limit: { equals: protection }, verdict: "pass", detail });
      return;
    }
    const failure = {
      ...tripFinding(PLAN_PLACE, "Unexpected trip", device, protection, "none"),
      detail: detail + hint,
    };
    this.#run.emit(failure);
    this.#run.stop({ cause: "failed", reason: describeFailure(failure) });
  }
}

function tripFinding(place: Place, name: string, device: string | undefined, value: string, expected: string): Finding {
  const channel = device === undefined ? null : `${device}.protection`;
  const limit = { equals: expected };
  return {
    type: "check",
    kind: "trip",
    ...place,
    name,
    channel,
    value,
    unit: null,
    decimals: null,
    limit,
    expected,
    verdict: "fail",
  };
}
