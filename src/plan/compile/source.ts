// Where a recorded value comes from.

import type { Channel, Value } from "../../core/channel.js";
import { tidyComputed } from "../../core/decimal.js";
import { hasCode } from "../../core/errors.js";
import { parseQuantity, writtenUnit } from "../../core/quantity.js";
import { baseUnit } from "../../core/units.js";
import { wholeNumber } from "../../input/fields.js";
import type { Timing } from "../preflight/timing.js";

/** A channel to read, or a value that the plan has already. Null stands for one that is missing. */
export type Source = { device: string; channel: Channel } | { value: Value | null; unit: string | null };

export const average = wholeNumber(1, 10_000).optional().describe("Takes the mean of this many readings.");

/** A quantity becomes a number in its base unit, unless `unit` says which one it is wanted in. */
export function givenValue(given: Value | null, unit?: string): Extract<Source, { value: unknown }> {
  if (typeof given === "number") return { value: tidyComputed(given), unit: unit || null };
  const missing = given === null || /^(no value|NaN|-?Infinity|undefined|)(\s|$)/.test(String(given).trim());
  if (missing) return { value: null, unit: unit || null };
  if (typeof given === "boolean") return { value: given, unit: null };
  const wanted = unit ?? baseUnit(writtenUnit(given));
  try {
    return { value: tidyComputed(parseQuantity(given, wanted)), unit: wanted || null };
  } catch (error) {
    if (unit !== undefined || !hasCode(error, "INVALID_INPUT")) throw error;
    return { value: given, unit: null };
  }
}

export function readingsMs(sources: readonly Source[], average: number, timing: Timing): number {
  const devices = new Set(sources.flatMap((source) => ("device" in source ? [source.device] : [])));
  return Math.max(0, ...[...devices].map((device) => timing.meanMs(device, average)));
}
