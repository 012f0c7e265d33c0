import { columnKey } from "../core/column.js";
import { isDurationUnit } from "../core/duration.js";
import { knownUnit } from "../core/units.js";

export interface Column {
  /** As written. */
  heading: string;
  /** Without its unit. */
  name: string;
  key: string;
  /** Empty if the heading gives none. */
  unit: string;
}

const BRACKETED = /^(.+?)\s*[([]\s*([^()[\]]*?)\s*[)\]]$/;
const SUFFIXED = /^(.+?)(?:\s+in\s+|\s*[_/\s]\s*)([^_/\s]+)$/i;

/** After any other name, "min" is a minimum. */
const TIMES = /(^t|time|duration|dwell|wait)$/i;

export function isUnit(text: string): boolean {
  return knownUnit(text) !== undefined || isDurationUnit(text);
}

/** Reads "voltage (V)", "current [mA]", "time_s" and "Power / W". */
export function columnOf(heading: string): Column {
  const short = heading.slice(0, 200);
  const suffixed = SUFFIXED.exec(short);
  const [, stem = "", suffix = ""] = suffixed ?? [];
  const hasSuffix = isUnit(suffix) && (!/^min$/i.test(suffix) || TIMES.test(stem));
  const [, name = short, unit = ""] = BRACKETED.exec(short) ?? (hasSuffix ? suffixed : null) ?? [];
  // A header in capitals has its seconds and hours so too.
  const spelt = /^([SH]|MS)$/.test(unit) && TIMES.test(name) ? unit.toLowerCase() : unit.replace(/^-$/, "");
  return { heading: short, name, key: columnKey(name), unit: spelt };
}

/** In "min_A", "min_B" and "min_C" the letters are names, and not amperes and degrees. */
export function columnsOf(headings: readonly string[]): Column[] {
  const stems = headings.map((heading) => /^(.+)[_ ]\p{L}$/u.exec(heading)?.[1]?.toLowerCase());
  return headings.map((heading, index) => {
    const stem = stems[index];
    const isLettered = stem !== undefined && stems.indexOf(stem) !== stems.lastIndexOf(stem);
    return isLettered ? { heading, name: heading, key: columnKey(heading), unit: "" } : columnOf(heading);
  });
}
