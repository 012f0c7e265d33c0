import type { Agenda } from "./agenda.js";
import type { Point, SignalConfig } from "./config/config.js";
import type { PowerStage } from "./power-stage.js";

/** Without points, the input itself. */
function interpolate(points: readonly Point[], input: number): number {
  if (points.length === 0) return input;
  const next = points.findIndex(([at]) => at >= input);
  const [x1, y1] = points.at(next) ?? [0, 0];
  const before = points[next - 1];
  if (!before) return y1;
  const [x0, y0] = before;
  return y0 + ((y1 - y0) * (input - x0)) / (x1 - x0);
}

/** The share of a step that is still to come. */
function remaining(elapsedMs: number, timeConstantMs: number): number {
  return timeConstantMs === 0 ? 0 : Math.exp(-elapsedMs / timeConstantMs);
}

/** A physical quantity that lags behind its cause, and a sensor's view of it, which lags again. */
export class Signal {
  readonly config: SignalConfig;
  readonly #agenda: Agenda;
  #sensorLagMs = 0;
  #target: number;
  #actual: number;
  #sensed: number;
  #at: number;
  #overridden = false;

  constructor(config: SignalConfig, agenda: Agenda) {
    this.config = config;
    this.#agenda = agenda;
    this.#target = this.#actual = this.#sensed = config.value;
    this.#at = agenda.now;
  }

  follow(stage: PowerStage): void {
    const { follows } = this.config;
    if (!follows) return;
    this.#target = this.#actual = this.#sensed = interpolate(follows.points, stage[follows.channel]);
    stage.followers.push(() => {
      this.#advance();
      if (!this.#overridden) this.#target = interpolate(follows.points, stage[follows.channel]);
    });
  }

  /** Takes this value at once, and follows nothing from now on. */
  override(value: number): void {
    this.#overridden = true;
    this.#target = this.#actual = this.#sensed = value;
  }

  setSensorLag(timeConstantMs: number): void {
    this.#advance();
    this.#sensorLagMs = timeConstantMs;
  }

  actual(): number {
    this.#advance();
    return this.#actual;
  }

  sensed(): number {
    this.#advance();
    return this.#sensed;
  }

  /** The exact solution for two first-order lags in a row, so the result does not depend on how often it is read. */
  #advance(): void {
    const elapsedMs = this.#agenda.now - this.#at;
    this.#at = this.#agenda.now;
    const target = this.#target;
    const gap = this.#actual - target;
    const lagMs = gap > 0 ? this.config.decayMs : this.config.lagMs;
    // The solution divides by the difference of the two.
    const sensorLagMs = this.#sensorLagMs === lagMs ? lagMs * 1.000001 : this.#sensorLagMs;
    const passedOn = lagMs === 0 ? 0 : (gap * lagMs) / (lagMs - sensorLagMs);
    const own = this.#sensed - target - passedOn;
    const left = remaining(elapsedMs, lagMs);
    this.#actual = target + gap * left;
    this.#sensed = target + passedOn * left + own * remaining(elapsedMs, sensorLagMs);
  }
}
