// A tool, a console and an operator answer in text. Its limit says what to read that text as.
import { isYesOrNo, saidYes } from "../../core/answers.js";
import { misreadNumbers } from "../../core/bare-number.js";
import type { Value } from "../../core/channel.js";
import { hasCode } from "../../core/errors.js";
import { parseQuantity, writtenUnit } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import { baseUnit, knownUnit } from "../../core/units.js";
import { type LimitInput, respellFlag } from "../schema/fields.js";

/** "3.3 V" is a quantity. "1.10" and "1A" may be a version and a code, and are compared as text. */
function isQuantity(text: string): boolean {
  return knownUnit(writtenUnit(text)) !== undefined && !/^[\da-f]+$/i.test(text);
}

/** What cannot be read is null, and `detail` says why. `given` is the unit that a bare number is in. */
export function readText(
  written: string,
  limit: LimitInput,
  given: string | undefined,
): { value: Value | null; unit?: string; detail?: string } {
  const text = written.trim();
  const { min, max, nominal, equals } = limit;
  if (typeof equals === "boolean") return { value: saidYes(text) ?? (respellFlag(text) as Value) };
  if (isYesOrNo(equals) && saidYes(text) === saidYes(equals)) return { value: equals };
  if (typeof equals === "string" && (text === equals || !isQuantity(equals))) return { value: text };

  const bounds = [nominal, min, max, equals].filter((bound) => bound !== undefined);
  const ofLimit = bounds.map(writtenUnit).find((unit) => unit !== "");
  const own = knownUnit(writtenUnit(text))?.base;
  const unit = given ?? (ofLimit === undefined ? own : baseUnit(ofLimit.replace(/^(d|h|min|s)\s*\d.*/, "$1")));
  const [doubt] = given === undefined ? misreadNumbers([text], bounds).values() : [];
  if (doubt) return { value: null, unit, detail: `${quote(text)} has no unit: say which it is in, with "unit"` };
  try {
    return { value: parseQuantity(text, unit ?? ""), unit };
  } catch (error) {
    if (!hasCode(error, "INVALID_INPUT")) throw error;
    const why = / is ambiguous/.test(error.message) ? ": its comma could mark thousands or decimals" : "";
    return { value: null, unit, detail: `${quote(text)} cannot be read as a number${unit ? ` in ${unit}` : ""}${why}` };
  }
}
