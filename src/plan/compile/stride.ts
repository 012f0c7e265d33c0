// A sweep in steps that its device cannot make sets one value over and over.

import { fromCounts, tidy } from "../../core/decimal.js";
import type { Quantity } from "../../core/quantity.js";
import { formatQuantity, splitQuantity, writtenUnit } from "../../core/quantity.js";
import { hasLevels, levelDecimals, levelsOfModel } from "../../instruments/levels.js";
import { LOAD_UNIT_OF } from "../../instruments/load.js";
import type { Written } from "../steps/contract.js";
import type { Surroundings } from "./checker.js";
import type { Series } from "./series.js";

/** A sweep is refused if each value would be set this often, and it is this long. Short of that it gets a warning. */
const REFUSED = { repeats: 10, rounds: 100 };

/** Judges a step, as it stands in the second round of a sweep over `series`. */
export function strideProblem(
  series: Series,
  given: Written,
  { devices, resumed }: Surroundings,
): { message: string; refused: boolean } | undefined {
  const [device, ramped = ""] = String(given.channel).split(".");
  const step: Written = given.do === "ramp" ? { device, [ramped.replace(/Set$/, "")]: given.to } : given;
  const spec = given.do === "set" || given.do === "ramp" ? devices.get(String(step.device)) : undefined;
  if (!series.stride || series.count < 2 || !spec || !hasLevels(spec)) return undefined;
  const level = levelsOfModel(spec.model).find(
    (each) => splitQuantity(step[each])?.number === splitQuantity(series.at(1))?.number,
  );
  const { size, unit } = series.stride;
  // A bare number may have been given another unit on its way.
  if (!level || ![unit, LOAD_UNIT_OF[level]].includes(writtenUnit(step[level] as Quantity) || unit)) return undefined;
  const finest = fromCounts(1, levelDecimals(spec.model, level));
  if (size >= finest || (unit && unit !== LOAD_UNIT_OF[level])) return undefined;
  const show = (value: number): string => formatQuantity(value, LOAD_UNIT_OF[level]);
  return {
    message: `${step.device} moves in steps of ${show(finest)}, so a sweep by ${show(size)} would set each value again and again. Use at least ${show(finest)}.`,
    refused: !resumed && tidy(finest / size) >= REFUSED.repeats && series.count > REFUSED.rounds,
  };
}
