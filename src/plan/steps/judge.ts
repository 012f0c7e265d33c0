import * as z from "zod";
import { type Channel, isNumeric, MODES, TRIPS, type Value } from "../../core/channel.js";
import { tidyComputed } from "../../core/decimal.js";
import { writtenUnit } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import { baseUnit, isScaledButUnknown } from "../../core/units.js";
import { label, value } from "../../input/fields.js";
import { compileLimit, type LimitHolder } from "../compile/limit.js";
import type { Limit, OnFail } from "../criteria.js";
import { limitKeys, onFail } from "../schema/fields.js";
import { isObject } from "../variables.js";
import { defineStep } from "./contract.js";

/** Answers with a `CheckAnswer`. Null stands for a value that is missing or not finite, which `detail` then names. */
export type Judge = {
  do: "judge";
  name: string;
  value: Value | null;
  detail?: string;
  unit: string | null;
  limit: Limit;
  onFail: OnFail;
};

export const judge = defineStep({
  description: "Judges a value that a script computed.",
  keys: {
    name: label,
    value: value.nullable(),
    detail: z.string().optional(),
    unit: z.string().optional(),
    ...limitKeys,
    onFail,
  },
  compile(computed, checker): Judge | undefined {
    const input = tidied(computed);
    const channel = channelFor(input);
    if (isNumeric(channel) && input.unit === undefined && isScaledButUnknown(channel.unit)) {
      const unit = quote(channel.unit);
      return checker.flag(
        [],
        `benchseq cannot convert ${unit}. Work the value out in that unit, and add unit: ${unit}.`,
      );
    }
    const limit = compileLimit(input, channel, checker, []);
    if (!limit) return undefined;
    if (channel.kind === "switch") limit.expected = String(limit.bounds.equals);
    const { name, value, onFail = checker.around.onFail } = input;
    const command = { do: "judge", name, limit, onFail, unit: (isNumeric(channel) && channel.unit) || null } as const;
    if (value === null) return { ...command, value, detail: input.detail };
    if (!isNumeric(channel) || typeof value === "number") return { ...command, value };
    return { ...command, value: null, detail: `${quote(value)} is not a number` };
  },
  words: ({ name }) => `Check: ${name}`,
  drives: "nothing",
  estimateMs: () => 0,
  instant: () => true,
});

/** The bounds are rounded like the value, so that a number always equals itself. */
function tidied<T>(given: T): T {
  if (typeof given === "number") return tidyComputed(given) as T;
  if (!isObject(given)) return given;
  return Object.fromEntries(Object.entries(given).map(([key, inner]) => [key, tidied(inner)])) as T;
}

/** A computed value has no channel, so its limit says what kind of value it is. */
function channelFor(input: LimitHolder & { name: string; value: Value | null; unit?: string }): Channel {
  const { name, value } = input;
  const { min, max, nominal, equals } = input.limit ?? input;
  if (typeof equals === "boolean") return { name, kind: "switch" };
  if (typeof equals === "string" && (typeof value === "string" || !/^\s*[-+−]?[.,]?\d/.test(equals))) {
    // An instrument's own words may be written in any case, as in a check of its channel.
    const same = (state: string): boolean => state === value && state === equals.toUpperCase();
    return { name, kind: "state", states: [...MODES, ...TRIPS].filter(same) };
  }
  const written = [nominal, min, max, equals].map((bound) => writtenUnit(bound ?? 0)).find((unit) => unit !== "");
  // "1 min 30 s" must not pass for 1 of an unknown unit.
  const first = written?.replace(/^(d|h|min|s)\s*\d.*/, "$1") ?? "";
  return { name, kind: "measured", unit: input.unit ?? baseUnit(first), decimals: 0 };
}
