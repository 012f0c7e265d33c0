// Times a rehearsal, and finds where the line cannot keep the times that the plan asks for.

import type { Clock } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import { formatQuantity } from "../../core/quantity.js";
import { count, quote } from "../../core/text.js";
import type { PlayOutcome } from "../../engine/steps/play.js";
import { type RampOutcome, rampDurationMs } from "../../engine/steps/ramp.js";
import type { CheckAnswer, CommandOf, Watch } from "../../plan/command.js";
import type { Answer, PlanHost, PlanRun, Step } from "../../plan/plan.js";
import { skippedText } from "../../report/words.js";
import type { Listener, Written } from "./driver-tap.js";
import { type Driving, Holds } from "./holds.js";
import { exceeds, Shortfalls } from "./shortfalls.js";

const THE_PLAN = { position: "plan", text: "The plan" };

/** The readings of one device in a stretch of the run. */
class Cadence {
  readings = 0;
  /** From the first to the last. */
  spanMs = 0;
  /** The longest time from one to the next. */
  longestMs = 0;
  #lastAt: number | undefined;

  constructor(
    readonly device: string,
    readonly since: number,
    /** A first reading counts however late it is. */
    readonly until = Infinity,
  ) {}

  add(at: number): void {
    if (at < this.since || (at > this.until && this.readings > 0)) return;
    const sinceLastMs = at - (this.#lastAt ?? at);
    this.readings++;
    this.spanMs += sinceLastMs;
    this.longestMs = Math.max(this.longestMs, sinceLastMs);
    this.#lastAt = at;
  }
}

export class Stopwatch implements Listener {
  readonly shortfalls = new Shortfalls();
  /** By device, from the first step on. */
  readonly cadences = new Map<string, Cadence>();
  readonly #clock: Clock;
  readonly #holds = new Holds(this.shortfalls);
  readonly #driving = new Map<string, Driving>();
  readonly #levels = new Map<string, number>();
  readonly #counting = new Set<Cadence>();
  /** For each open block, and for the plan: what judges its watches at its end. */
  readonly #blocks = new Map<string, () => void>();
  #finished = false;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** The same plan, with every step timed. */
  timed(planRun: PlanRun, devices: Iterable<string>, watches: readonly Watch[]): PlanRun {
    const timing = (host: PlanHost): PlanHost => ({
      cancellation: host.cancellation,
      log: (text) => host.log(text),
      perform: (step) => this.#perform(host, step),
    });
    return {
      steps: (host) => {
        for (const device of devices) this.cadences.set(device, this.#count(device));
        this.#blocks.set(THE_PLAN.position, this.#watch(THE_PLAN, watches));
        return planRun.steps(timing(host));
      },
      cleanup: async (host) => {
        await planRun.cleanup(timing(host));
        this.#finished = true;
        this.#blocks.get(THE_PLAN.position)?.();
      },
      close: () => planRun.close(),
    };
  }

  read(device: string, at: number): void {
    for (const cadence of this.#counting) if (cadence.device === device) cadence.add(at);
  }

  wrote(device: string, at: number, written: Written): void {
    for (const [level, value] of Object.entries(written)) {
      if (typeof value === "number") this.#levels.set(`${device}.${level}`, value);
    }
    const by = this.#driving.get(device);
    // A run that is cut short switches off at no moment that the plan chose.
    if (by || this.#finished) this.#holds.wrote(device, at, written, by);
  }

  async #perform(host: PlanHost, step: Step): Promise<Answer> {
    const { command } = step;
    const beganAt = this.#clock.now();
    const overMs = this.#askedMs(step);
    const endWatches = this.#watch(step, "watch" in command ? command.watch : []);
    const cadence = command.do === "until" ? this.#count(command.device, command.timeoutMs) : undefined;
    const driven =
      command.do === "set" || command.do === "play" || command.do === "ramp" || command.do === "recall"
        ? command.device
        : "";
    if (driven) {
      this.#driving.set(driven, { step, overMs, beganAt });
    }
    try {
      const answer = await host.perform(step);
      if (command.do === "ramp") this.#ramped(step, overMs, this.#clock.now() - beganAt, answer.value as RampOutcome);
      if (command.do === "play") this.#played(step, answer.value as PlayOutcome);
      if (command.do === "until" && cadence) this.#waited(step, command, cadence, (answer.value as CheckAnswer).passed);
      if (command.do === "enter") this.#blocks.set(step.id, endWatches);
      else endWatches();
      if (command.do === "leave") {
        this.#blocks.get(command.opened)?.();
        this.#blocks.delete(command.opened);
      }
      this.#holds.passed(step, beganAt, overMs);
      return answer;
    } catch (error) {
      // A wait that fails and stops the plan gets no answer.
      if (command.do === "until" && cadence && this.#clock.now() - beganAt >= command.timeoutMs) {
        this.#waited(step, command, cadence, false);
      }
      throw error;
    } finally {
      this.#driving.delete(driven);
      if (cadence) this.#counting.delete(cadence);
    }
  }

  #askedMs({ command }: Step): number {
    if (command.do === "dwell") return command.forMs;
    if (command.do === "play") return command.lengthMs;
    if (command.do !== "ramp") return 0;
    return rampDurationMs(command, command.from ?? this.#levels.get(`${command.device}.${command.level}`) ?? 0);
  }

  #count(device: string, forMs = Infinity): Cadence {
    const now = this.#clock.now();
    const cadence = new Cadence(device, now, now + forMs);
    this.#counting.add(cadence);
    return cadence;
  }

  /** Returns what ends the watches. */
  #watch(step: Pick<Step, "position" | "text" | "where">, watches: readonly Watch[]): () => void {
    const counted = watches.map((watch) => ({ watch, cadence: this.#count(watch.device) }));
    return () => {
      for (const [index, { watch, cadence }] of counted.entries()) {
        this.#counting.delete(cadence);
        const { forMs, name } = watch;
        const { readings, longestMs, spanMs } = cadence;
        const say = (truth: string): void =>
          this.shortfalls.add(step, `watch ${index}`, `the watch ${quote(name)} ${truth}`, longestMs);
        const asked = formatDuration(forMs);
        if (readings === 0) continue;
        if (forMs > 0 && exceeds(longestMs, forMs)) {
          const [apart, missed] = [longestMs, 2 * longestMs].map((ms) => formatDuration(ms));
          say(`gets readings up to ${apart} apart, so a breach of up to ${missed} can pass, not ${asked}`);
        } else if (spanMs < forMs) {
          say(`gets ${readingsText(cadence)}, so no breach can last its ${asked}`);
        } else if (readings === 1 && step !== THE_PLAN) {
          say("gets only 1 reading");
        }
      }
    };
  }

  #ramped(step: Step, overMs: number, wholeMs: number, { stairs, largestStep, unit, tookMs }: RampOutcome): void {
    if (stairs === 1 && exceeds(wholeMs, overMs)) {
      const truth = `one jump of ${formatQuantity(largestStep, unit)}; the step takes ${formatDuration(wholeMs)}`;
      this.shortfalls.add(step, "ramp", `${truth}, not ${formatDuration(overMs)}`, wholeMs);
    } else if (exceeds(tookMs, overMs)) {
      const truth = `its ${count(stairs, "step")} take ${formatDuration(tookMs)}, not ${formatDuration(overMs)}`;
      this.shortfalls.add(step, "ramp", truth, tookMs);
    }
  }

  #played(step: Step, played: PlayOutcome): void {
    if (played.skipped === 0) return;
    this.shortfalls.add(
      step,
      "play",
      `of its ${played.rows} rows, the line is too slow for ${skippedText(played)}`,
      played.skipped,
    );
  }

  #waited(step: Step, { stableForMs, timeoutMs }: CommandOf<"until">, cadence: Cadence, passed: boolean): void {
    const { longestMs, spanMs, since } = cadence;
    const tookMs = this.#clock.now() - since;
    const stable = `its stableFor of ${formatDuration(stableForMs)}`;
    const say = (truth: string, trueMs: number): void => this.shortfalls.add(step, "until", truth, trueMs);
    if (!passed && spanMs < stableForMs) {
      say(`it gets ${readingsText(cadence)} before its timeout, too few for ${stable}`, tookMs);
    } else if (stableForMs > 0 && exceeds(longestMs, stableForMs)) {
      say(`readings are up to ${formatDuration(longestMs)} apart, more than ${stable}`, longestMs);
    } else if (exceeds(tookMs, timeoutMs)) {
      say(`it takes ${formatDuration(tookMs)}, past its timeout of ${formatDuration(timeoutMs)}`, tookMs);
    }
  }
}

function readingsText({ readings, spanMs }: Cadence): string {
  return readings > 1 ? `${readings} readings in ${formatDuration(spanMs)}` : count(readings, "reading");
}
