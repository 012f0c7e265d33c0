// One number is "1,5" in one country and "1.5" in the next. The rest of its table says which it is from.

import { invalidInput } from "../core/errors.js";
import { quote } from "../core/text.js";

const QUANTITY =
  /^(±|\+\/?-)? ?([-+−]?)((?:\d|[.,]\d)(?:[\d.,]|[ '’]\d{3}(?!\d))*)([eE][-+]?\d{1,3})? ?([^\d\s.,:/+-][^\s]{0,11}|)$/;
const COULD_BE_THOUSANDS = /^[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

export interface CellNumber {
  /** With a decimal point, and no thousands marks. */
  digits: string;
  unit: string;
}

/** The marks that some cells show, beyond doubt, to be decimal marks. */
export function decimalMarksIn(cells: Iterable<string>): Set<string> {
  const marks = new Set<string>();
  for (const cell of cells) {
    const digits = QUANTITY.exec(cell)?.[3] ?? "";
    const mark = /^\d*([.,])\d+$/.exec(digits)?.[1];
    if (mark && !COULD_BE_THOUSANDS.test(digits)) marks.add(mark);
  }
  return marks;
}

/** Undefined if the cell is text. Throws `INVALID_INPUT` if its mark is none of the `decimal` ones, and may part thousands. */
export function numberIn(cell: string, decimal: ReadonlySet<string>): CellNumber | undefined {
  const [, spread = "", sign = "", written, exponent = "", unit = ""] = QUANTITY.exec(cell) ?? [];
  if (written === undefined) return undefined;
  let digits = written;
  if (COULD_BE_THOUSANDS.test(written)) {
    if (!exponent && !(decimal.size === 1 && decimal.has(written.at(-4) ?? ""))) {
      const choices = `${written.replace(/[.,]/, "")} or ${written}0`;
      throw invalidInput(`${quote(cell)} is ambiguous: its mark could part thousands or decimals. Write ${choices}.`);
    }
  } else {
    const group = GROUPED.exec(written)?.[1];
    if (group) digits = written.replaceAll(group, "");
  }
  digits = digits.replace(",", ".");
  if (!Number.isFinite(Number(digits + exponent))) return undefined;
  return { digits: `${spread && "±"}${/[-−]/.test(sign) ? "-" : ""}${digits}${exponent}`, unit };
}
