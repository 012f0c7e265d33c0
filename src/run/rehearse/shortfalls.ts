import { formatLocation } from "../../core/errors.js";
import type { Step } from "../../plan/plan.js";

/** A plan can have any number of steps. */
const MOST_LISTED = 20;
const MOST_COUNTED = 10_000;

/** Timing that is out by less than both of these is kept. */
const SLACK = { share: 0.05, ms: 20 };

/** A time that a plan asks for and does not get. */
export interface Shortfall {
  /** The step's position, or "plan". */
  step: string;
  text: string;
  /** What really happens, in words. */
  truth: string;
  trueMs: number;
}

/** `ofMs` is the length that the excess is weighed against. */
export function exceeds(trueMs: number, askedMs: number, ofMs = askedMs): boolean {
  return trueMs - askedMs > Math.max(SLACK.ms, SLACK.share * ofMs);
}

/** The worst shortfall of each place in a plan, however often that is repeated. */
export class Shortfalls {
  readonly #worst = new Map<string, Shortfall>();

  /** `aspect` tells apart the shortfalls of one step. */
  add(step: Pick<Step, "position" | "text" | "where">, aspect: string, truth: string, trueMs: number): void {
    // A script's steps are numbered as they come, so only its line tells that one is repeated.
    const key = `${step.where ? formatLocation(step.where) : step.position} ${aspect}`;
    const known = this.#worst.get(key);
    if (known ? trueMs <= known.trueMs : this.#worst.size >= MOST_COUNTED) return;
    this.#worst.set(key, { step: step.position, text: step.text, truth, trueMs });
  }

  get listed(): Shortfall[] {
    return [...this.#worst.values()].slice(0, MOST_LISTED);
  }

  get unlisted(): number {
    return Math.max(0, this.#worst.size - MOST_LISTED);
  }
}
