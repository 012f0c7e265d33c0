// Which of a step's values are compared with which, to find a bare number that was meant in a neighbour's prefix.
import { bareNumber, misreadAmong, misreadNumbers } from "../../core/bare-number.js";
import { splitQuantity } from "../../core/quantity.js";
import type { KeyPath } from "../../input/json-file.js";
import type { Checker } from "./checker.js";

/** A value as written, and where it stands in its step. */
export type Placed = readonly [path: KeyPath, value: unknown];

/** An end that holds fewer steps than this, if read in the step's prefix, was not meant so: "to": 12, "by": "10 mV". */
const FEWEST_STEPS = 5;

function doubtAll(placed: readonly Placed[], found: Map<number, string>, checker: Checker): boolean {
  for (const [index, message] of found) checker.doubt(placed[index]?.[0] ?? [], message);
  return found.size > 0;
}

function valuesOf(placed: readonly Placed[]): unknown[] {
  return placed.map(([, value]) => value);
}

/** For values of about one size, such as a minimum and a maximum. True if one is in doubt. */
export function compareAmong(placed: readonly Placed[], unit: string | undefined, checker: Checker): boolean {
  return doubtAll(placed, misreadAmong(valuesOf(placed), { unit }), checker);
}

/** Compares `placed` with those of `others` that have a unit, and not the other way round. */
export function compareWith(
  placed: readonly Placed[],
  others: readonly Placed[],
  unit: string,
  checker: Checker,
): boolean {
  const withUnits = valuesOf(others).filter((value) => bareNumber(value) === undefined);
  return doubtAll(placed, misreadNumbers(valuesOf(placed), withUnits, { unit }), checker);
}

/** For a ramp or a sweep. */
export function compareRange(from: Placed, to: Placed, step: Placed, unit: string, checker: Checker): void {
  const ends = [from, to];
  if (compareAmong(ends, unit, checker) || compareWith([step], ends, unit, checker)) return;
  // A step is smaller than the ends by nature, so it counts only where no end says what is meant.
  if (ends.some(([, end]) => bareNumber(end) === undefined && splitQuantity(end)?.number)) return;
  const least = Math.abs(splitQuantity(step[1])?.number ?? Infinity) * FEWEST_STEPS;
  const large = ends.filter(([, end]) => Math.abs(bareNumber(end) ?? 0) >= least);
  compareWith(large, [step], unit, checker);
}
