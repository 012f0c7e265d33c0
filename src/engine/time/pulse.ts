import type { Timer } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import type { RunContext } from "../context.js";
import type { Timeline } from "./timeline.js";

const BEAT_MS = 1000;
/** A beat that is this late means that the process stood still. */
const STALL_MS = 2000;

/** Notices when the host was suspended or frozen, and calls `onBeat` every second. */
export class Pulse {
  readonly #run: RunContext;
  readonly #timeline: Timeline;
  readonly #onBeat: () => void;
  #lastAt: number;
  #timer: Timer;

  constructor(run: RunContext, timeline: Timeline, onBeat: () => void) {
    this.#run = run;
    this.#timeline = timeline;
    this.#onBeat = onBeat;
    this.#lastAt = run.clock.now();
    this.#timer = run.clock.at(this.#lastAt + BEAT_MS, this.#beat);
  }

  /** Records any time since the last beat in which nothing watched the bench. */
  check(): void {
    const run = this.#run;
    const now = run.clock.now();
    const fromT = run.t(this.#lastAt);
    const frozenMs = now - this.#lastAt - BEAT_MS;
    const stillMs = this.#timeline.catchUp() + (frozenMs >= STALL_MS ? frozenMs : 0);
    this.#lastAt = now;
    if (stillMs === 0) return;
    const recovered = stillMs <= run.graceMs;
    run.emit({ type: "gap", device: null, cause: "stall", fromT, recovered });
    if (recovered) return;
    const reason =
      `The computer was suspended or stood still for ${formatDuration(stillMs)}, longer than the linkGrace of ` +
      `${formatDuration(run.graceMs)}, and nothing watched the bench. Turn its sleep mode off.`;
    run.stop({ cause: "error", code: "UNWATCHED", reason });
  }

  end(): void {
    this.#timer.cancel();
  }

  readonly #beat = (): void => {
    this.#timer = this.#run.clock.at(this.#run.clock.now() + BEAT_MS, this.#beat);
    this.check();
    this.#onBeat();
  };
}
