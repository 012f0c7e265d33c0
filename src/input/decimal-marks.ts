// Where 1,5 is one and a half, 1.500 is fifteen hundred. benchseq reads a point as a decimal point all the same.
import { isDurationUnit } from "../core/duration.js";
import type { Problem } from "../core/errors.js";
import { quote } from "../core/text.js";
import { knownUnit } from "../core/units.js";
import { decodeText } from "./encoding.js";
import { locator } from "./json-file.js";
import { displayPath, type SourceFile } from "./source-file.js";

/** Text in quotes that is one number with a decimal mark, and perhaps a unit. */
const QUOTED = /(["'`])\s*(?:±|\+\/?-|[-+−])?\s*(\d{0,20}[.,]\d{1,20})\s*([^\s\d"'`/]{0,20})(?:\/\w+)?\s*\1/g;
const COULD_BE_THOUSANDS = /^[1-9]\d{0,2}\.\d{3}$/;

/** A list of bare numbers, such as [1,5, 2,5]. */
const BARE_LIST = /\[[-\d,\s]+\]/g;

interface Marked {
  offset: number;
  text: string;
  digits: string;
}

function markedNumbers(text: string): Marked[] {
  return [...text.matchAll(QUOTED)].flatMap(({ 0: quoted, 2: digits = "", 3: unit, index: offset }) =>
    !unit || knownUnit(unit) || isDurationUnit(unit) ? [{ offset, digits, text: quoted.slice(1, -1) }] : [],
  );
}

function doubt({ text, digits }: Marked, comma: Marked): string {
  const [small, large] = [text.replace(digits, String(Number(digits))), text.replace(".", "")];
  const choice = `Write ${quote(large)} or ${quote(small === text ? text.replace(digits, `${digits}0`) : small)}.`;
  return `${quote(text)} is read with a decimal point, though ${quote(comma.text)} has a decimal comma. ${choice}`;
}

/** Warnings of numbers whose marks could mean two things. `given` are values that stand in for some of the file's. */
export function doubtfulMarks(file: SourceFile, given: readonly unknown[] = []): Problem[] {
  const text = decodeText(file.bytes);
  const shown = displayPath(file.path);
  const place = locator(shown, text);
  const [own, others] = [markedNumbers(text), markedNumbers(JSON.stringify(given))];
  const comma = [...own, ...others].find(({ digits }) => digits.includes(","));
  const points = [...own, ...others.filter((other) => own.every((each) => each.text !== other.text))]
    .filter(({ digits }) => COULD_BE_THOUSANDS.test(digits))
    .flatMap((point) => {
      const where = own.includes(point) ? place(point.offset) : { file: shown };
      return comma ? [{ ...where, message: doubt(point, comma) }] : [];
    });
  const lists = [...text.matchAll(BARE_LIST)]
    .filter(([list]) => /\d,\d/.test(list) && /\d, +-?\d/.test(list) && !/\d,\d+,\d/.test(list))
    .map(({ 0: list, index }) => {
      const read = `Every comma in ${quote(list.replace(/\s+/g, " "))} starts a new value.`;
      return { ...place(index), message: `${read} Write decimals with a point, or put a space after each comma.` };
    });
  return [...points, ...lists];
}
