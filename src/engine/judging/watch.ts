import type { Cancellation } from "../../core/cancellation.js";
import { formatValue, type Value } from "../../core/channel.js";
import { formatDuration } from "../../core/duration.js";
import { count } from "../../core/text.js";
import type { Watch } from "../../plan/command.js";
import type { RunContext } from "../context.js";
import { type Monitor, type Observer, POLL_MS, type Sample } from "../devices/monitor.js";
import { describeFailure, type Finding, finding, judge, type Place } from "./judge.js";
import type { WatchHistory } from "./watch-history.js";

/** Judges every reading of a channel from now until it is closed, and gives one finding. */
export class ActiveWatch implements Observer {
  readonly pollMs = POLL_MS;
  readonly #run: RunContext;
  readonly #watch: Watch;
  readonly #place: Place;
  readonly #monitor: Monitor;
  readonly #leave: () => void;
  readonly #startedAt: number;
  readonly #history: WatchHistory;
  #endsAt = Infinity;
  /** False until it has seen a reading itself, whatever it saw before a resume. */
  #hasRead = false;

  constructor(run: RunContext, watch: Watch, place: Place, monitor: Monitor, history: WatchHistory) {
    this.#run = run;
    this.#watch = watch;
    this.#place = place;
    this.#monitor = monitor;
    this.#startedAt = run.clock.now();
    this.#history = history;
    this.#leave = this.#history.done ? (): void => undefined : monitor.observe(this);
  }

  see(sample: Sample): void {
    if (sample.at < this.#startedAt || (sample.at > this.#endsAt && this.#hasRead)) return;
    const { channel, forMs, onFail } = this.#watch;
    const value = sample.reading[channel.name] ?? null;
    if (this.#history.excuses(value, sample.at)) return;
    this.#hasRead = true;
    if (this.#history.add(value, sample.at)) sample.record();
    if ((this.#history.breachMs ?? -1) < forMs) return;
    const failure = this.#conclude(
      value,
      "fail",
      forMs > 0 ? `outside its limit for ${formatDuration(forMs)}` : undefined,
    );
    if (onFail === "stop") this.#run.stop({ cause: "failed", reason: describeFailure(failure) });
  }

  /** Ends the span. A reading that was requested within it still counts, and there must be at least one. */
  async close(cancellation: Cancellation): Promise<void> {
    const history = this.#history;
    this.#endsAt = this.#run.clock.now();
    if (!history.done) await this.#monitor.caughtUp(cancellation);
    if (!history.done && !this.#hasRead) await this.#monitor.fresh(cancellation, this.#startedAt);
    // A unit that is still coming up after a resume is waited for.
    while (!history.done && !this.#hasRead) await this.#monitor.fresh(cancellation, this.#run.clock.now() + POLL_MS);
    if (history.done || !history.worst) return;
    const { name, limit, forMs } = this.#watch;
    if (history.breaches === history.readings) {
      const lasted = `for less than the ${formatDuration(forMs)} that make a breach count`;
      this.#run.warn(`The watch "${name}" was outside its limit in every reading, but ${lasted}.`);
    }
    const { value, marginal } = history.worst;
    const brief =
      judge(value, limit.bounds) === "fail" ? `, outside its limit for less than ${formatDuration(forMs)}` : "";
    this.#conclude(value, marginal ? "marginal" : "pass", `worst of ${count(history.readings, "reading")}${brief}`);
  }

  /** It has not seen its whole span, so it gives no verdict: only a note of what it did see. */
  cutShort(): void {
    const history = this.#history;
    this.#leave();
    if (history.done || !history.worst) return;
    history.done = true;
    const { name, channel, limit } = this.#watch;
    const seen = `The worst of its ${count(history.readings, "reading")} was ${formatValue(history.worst.value, channel)}`;
    const text = `The watch "${name}" was cut short. ${seen}, expected ${limit.expected}.`;
    this.#run.emit({ type: "note", from: "benchseq", text });
  }

  #conclude(value: Value | null, verdict: Finding["verdict"], detail: string | undefined): Finding {
    const history = this.#history;
    history.done = true;
    this.#leave();
    const judged = finding("watch", this.#watch, this.#place, value);
    const event = { ...judged, verdict, fromT: history.fromT, detail: detail ?? judged.detail };
    this.#run.emit(event);
    return event;
  }
}
