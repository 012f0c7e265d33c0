// How long a supply really stays at a level: from one step's last write to the next step's first.

import { formatDuration } from "../../core/duration.js";
import { formatQuantity } from "../../core/quantity.js";
import { READING } from "../../engine/step-kinds.js";
import { LOAD_LEVELS, LOAD_UNIT_OF } from "../../instruments/load.js";
import type { Step } from "../../plan/plan.js";
import type { Written } from "./driver-tap.js";
import { exceeds, type Shortfalls } from "./shortfalls.js";

/** A wait before a check is for settling, and may well be longer. Only one this short is taken for a dip or a pulse. */
const BRIEF_MS = 1000;

/** A step that changes a supply, while it is under way. */
export interface Driving {
  step: Step;
  /** For a ramp: how long it is meant to take. */
  overMs: number;
  beganAt: number;
}

interface Hold {
  by: Driving;
  from: Written;
  at: number;
  /** The dwells since then, and the longest of them. */
  askedMs: number;
  dwell?: { step: Step; forMs: number };
  reads: boolean;
}

export class Holds {
  readonly #shortfalls: Shortfalls;
  readonly #holds = new Map<string, Hold>();
  readonly #states = new Map<string, Written>();

  constructor(shortfalls: Shortfalls) {
    this.#shortfalls = shortfalls;
  }

  /** `by` is absent when the run itself switches off. */
  wrote(device: string, at: number, written: Written, by: Driving | undefined): void {
    const from = this.#states.get(device) ?? { output: false };
    const given = Object.entries(written).filter(([, value]) => value !== undefined);
    const to: Written = given.length > 0 ? { ...from, ...Object.fromEntries(given) } : { output: from.output };
    this.#states.set(device, to);
    const changes = given.length === 0 || LOAD_LEVELS.some((level) => to[level] !== from[level]);
    if (to.output === from.output && !(changes && to.output)) return;
    const hold = this.#holds.get(device);
    if (hold && hold.by !== by) this.#end(device, hold, at, [from, to], by);
    if (by) this.#holds.set(device, { by, from: hold?.by === by ? hold.from : from, at, askedMs: 0, reads: false });
    else this.#holds.delete(device);
  }

  /** Tells of a step that is done. One that began before a hold ran beside it, and is no part of it. */
  passed(step: Step, beganAt: number, overMs: number): void {
    const { command } = step;
    for (const [device, hold] of this.#holds) {
      if (beganAt < hold.at || hold.by.step === step) continue;
      // These take as long as they take.
      if (command.do === "until" || command.do === "prompt") this.#holds.delete(device);
      if (READING.has(command.do)) hold.reads = true;
      hold.askedMs += overMs;
      if (command.do === "dwell" && overMs > (hold.dwell?.forMs ?? 0)) hold.dwell = { step, forMs: overMs };
    }
  }

  #end(device: string, hold: Hold, at: number, [held, next]: [Written, Written], by: Driving | undefined): void {
    const { askedMs, dwell, reads } = hold;
    const trueMs = at - hold.at;
    // A ramp's first stair is not due at its start.
    const meantMs = askedMs + (by ? Math.min(by.overMs, at - by.beganAt) : 0);
    if (!exceeds(trueMs, meantMs, askedMs + hold.by.overMs + (by?.overMs ?? 0))) return;
    const turns = by !== undefined && turnsBack(hold.from, held, next);
    if (!dwell && (reads || !turns)) return;
    if (reads && (askedMs >= BRIEF_MS || trueMs < 2 * meantMs)) return;
    const asked = askedMs > 0 ? `not ${formatDuration(askedMs)}` : "with no wait asked for";
    const truth = `${device} stays ${stateText(hold.from, held)} for ${formatDuration(trueMs)}, ${asked}`;
    this.#shortfalls.add(dwell?.step ?? hold.by.step, `hold ${device}`, truth, trueMs);
  }
}

/** True for a dip or a pulse. */
function turnsBack(before: Written, held: Written, after: Written): boolean {
  return [...LOAD_LEVELS, "output" as const].some(
    (key) => (Number(held[key]) - Number(before[key])) * (Number(after[key]) - Number(held[key])) < 0,
  );
}

function stateText(before: Written, held: Written): string {
  if (held.output !== before.output) return held.output ? "on" : "off";
  const levels = LOAD_LEVELS.flatMap((level) => {
    const value = held[level];
    return value === undefined || value === before[level] ? [] : formatQuantity(value, LOAD_UNIT_OF[level]);
  });
  return levels.length > 0 ? `at ${levels.join(", ")}` : "as it is";
}
