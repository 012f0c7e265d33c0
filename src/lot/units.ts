import { serialKey } from "../core/serial-number.js";
import type { RunEntry } from "../record/entry.js";
import { isAttempt, type Ratio, ratioOf } from "../record/yield.js";
import type { Gathering, LotRun } from "./gather.js";

/** One serial number under one plan. */
export interface Unit {
  /** Its earliest and latest attempts in the lot. */
  first: LotRun;
  last: LotRun;
  attempts: number;
  /** False if it had an attempt before `first`, which the filter leaves out. */
  isNew: boolean;
}

/** In time order, and the count of runs that were no attempt. */
export function unitsOf({ runs, others }: Gathering): { units: Unit[]; undecided: number } {
  const keyOf = unitKeys([...others, ...runs]);
  const earliest = new Map<string, string>();
  for (const run of others.filter(isAttempt)) {
    const key = keyOf(run);
    if (run.startedAt < (earliest.get(key) ?? "~")) earliest.set(key, run.startedAt);
  }

  // The records of a resumed run share its starting time, and so does a copy of a record.
  const whole = new Map<string, LotRun>();
  for (const run of runs.toSorted(inTimeOrder)) {
    const key = `${keyOf(run)}\0${run.startedAt}`;
    const rival = whole.get(key);
    if (!rival || (weight(run) - weight(rival) || (run.durationMs ?? 0) - (rival.durationMs ?? 0)) > 0) {
      whole.set(key, run);
    }
  }

  const attempts = [...whole.values()].filter(isAttempt);
  const units = new Map<string, Unit>();
  for (const run of attempts) {
    const key = keyOf(run);
    const unit = units.get(key);
    if (unit) Object.assign(unit, { last: run, attempts: unit.attempts + 1 });
    else units.set(key, { first: run, last: run, attempts: 1, isNew: run.startedAt <= (earliest.get(key) ?? "~") });
  }
  return { units: [...units.values()], undecided: whole.size - attempts.length };
}

export function firstPassYield(units: readonly Unit[]): Ratio {
  const fresh = units.filter(({ isNew }) => isNew);
  return ratioOf(fresh.filter(({ first }) => first.verdict === "pass").length, fresh.length);
}

export function finalYield(units: readonly Unit[]): Ratio {
  return ratioOf(units.filter(({ last }) => last.verdict === "pass").length, units.length);
}

/** Of the records of one run, a failure speaks for it before a pass does. */
function weight(run: RunEntry): number {
  if (!isAttempt(run)) return 0;
  return run.verdict === "pass" ? 1 : 2;
}

/** A run with no serial number is a unit of its own, known by the first of its records. */
function unitKeys(runs: readonly RunEntry[]): (run: RunEntry) => string {
  const resumes = new Map(runs.map(({ id, resumes }) => [id, resumes]));
  function origin(id: string): string {
    const seen = new Set([id]);
    for (const each of seen) seen.add(resumes.get(each) ?? each);
    return [...seen].at(-1) ?? id;
  }
  return ({ id, dut, plan, simulated }) => [serialKey(dut ?? "") || `\0${origin(id)}`, plan, simulated].join("\0");
}

/** It does not depend on where the records are kept. */
function inTimeOrder(a: RunEntry, b: RunEntry): number {
  for (const field of ["startedAt", "station", "slot", "dut", "id"] as const) {
    const [ours, theirs] = [a[field] ?? "", b[field] ?? ""];
    if (ours !== theirs) return ours < theirs ? -1 : 1;
  }
  return 0;
}
