import { add, multiply } from "./decimal.js";
import { invalidInput } from "./errors.js";
import { NUMBER, parseQuantity, plainNumber, refuseGroupedDigits } from "./quantity.js";
import { quote } from "./text.js";

const SPELLINGS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|msecs?|milliseconds?)$/i, 1],
  [/^(s|secs?|seconds?)$/i, 1000],
  [/^(m|mins?|minutes?)$/i, 60_000],
  [/^(h|hrs?|hours?)$/i, 3_600_000],
  [/^(d|days?)$/i, 86_400_000],
];

const PART = new RegExp(`\\s*(${NUMBER})\\s*([a-z]+)\\s*`, "giy");

function unitMs(unit: string): number | undefined {
  return SPELLINGS.find(([spelling]) => spelling.test(unit))?.[1];
}

export function isDurationUnit(unit: string): boolean {
  return unitMs(unit) !== undefined;
}

/** Reads "250 ms" or "1 h 30 min" as milliseconds. Throws `INVALID_INPUT` if it is no duration. */
export function parseDuration(text: string | number): number {
  if (typeof text === "number" || /^\s*[\d.,]+\s*$/.test(text)) {
    throw invalidInput(`${quote(text)} needs a unit. Write "${text} s" or "${text} ms".`);
  }
  refuseGroupedDigits(text);
  let totalMs = 0;
  let read = 0;
  for (const [part, written = "", unit = ""] of text.slice(0, 200).matchAll(PART)) {
    const size = unitMs(unit);
    if (size === undefined) break;
    const partMs = multiply(plainNumber(written, text), size);
    if (partMs < 0) throw invalidInput(`${quote(text)} is negative. A duration is zero or more.`);
    if (partMs > Number.MAX_SAFE_INTEGER) throw invalidInput(`${quote(text)} is too long. Check the number.`);
    totalMs = add(totalMs, partMs);
    read += part.length;
  }
  if (read === 0 || read < text.length) {
    throw invalidInput(`${quote(text)} is not a duration. Write it like "250 ms", "90 s", "1 h 30 min" or "7 d".`);
  }
  return totalMs;
}

/** Reads "2 V/s" or "100 mA/min" as `unit` per millisecond. */
export function parseRate(text: string, unit: string): number {
  const [amount = "", per = "", ...rest] = text.split("/");
  const perMs = unitMs(per.trim());
  if (perMs === undefined || rest.length > 0) {
    throw invalidInput(`${quote(text)} is not a rate. Write it like "2 ${unit}/s" or "1 ${unit}/min".`);
  }
  return parseQuantity(amount, unit) / perMs;
}

/** "250 ms", "6.5 s", "1 h 30 min": the two largest units. */
export function formatDuration(durationMs: number): string {
  if (Math.round(durationMs) < 1000) return `${Math.round(durationMs)} ms`;
  if (durationMs < 59_950) return `${Number((durationMs / 1000).toFixed(durationMs < 10_000 ? 2 : 1))} s`;
  const seconds = Math.round(durationMs / 1000);
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 72) return twoUnits(Math.floor(hours / 24), "d", hours % 24, "h");
  return hours >= 1 ? twoUnits(hours, "h", minutes % 60, "min") : twoUnits(minutes, "min", seconds % 60, "s");
}

function twoUnits(large: number, largeUnit: string, small: number, smallUnit: string): string {
  return small === 0 ? `${large} ${largeUnit}` : `${large} ${largeUnit} ${small} ${smallUnit}`;
}
