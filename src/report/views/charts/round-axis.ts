// The x axis of a trend. A record keeps a sweep's values as the plan wrote them: "500 mV", "1 V", "row 3", "fast".

import { parseDuration } from "../../../core/duration.js";
import { parseQuantity, splitQuantity } from "../../../core/quantity.js";
import { cutShort } from "../../../core/text.js";
import { type Axis, numberAxis } from "./axes.js";

const MOST_WORDS = 10;

export interface RoundAxis {
  axis: Axis;
  label: string;
  numberOf(value: string): number | null;
}

/** `name` is as in `Level`. */
export function roundAxis(name: string | null, given: readonly string[]): RoundAxis {
  const values = [...new Set(given)];
  const rows = values.every((value) => /^row \d+$/.test(value));
  const bare = values.map((value) => (rows ? value.slice("row ".length) : value));
  const unit = splitQuantity(bare.at(-1))?.unit ?? "";
  const numbers = bare.map((value) => inUnit(value, unit));
  if (numbers.includes(undefined)) return wordAxis(name ?? "round", values);
  const byValue = new Map(values.map((value, index) => [value, numbers[index]]));
  const whole = numbers.every(Number.isInteger);
  const rowLabel = name === "row" ? "row of the table" : `${name}: row of the table`;
  return {
    axis: numberAxis({ values: numbers, decimals: null, direction: "across", whole }),
    label: rows ? rowLabel : `${name ?? "round"}${unit && ` in ${unit}`}`,
    numberOf: (value) => byValue.get(value) ?? null,
  };
}

function inUnit(value: string, unit: string): number | undefined {
  const written = splitQuantity(value);
  if (written?.unit === unit || written?.number === 0) return written.number;
  if (!written) return undefined;
  const conversions = [() => parseQuantity(value, unit), () => parseDuration(value) / parseDuration(`1 ${unit}`)];
  for (const convert of conversions) {
    try {
      return convert();
    } catch {
      // It measures something else.
    }
  }
  return undefined;
}

function wordAxis(label: string, words: readonly string[]): RoundAxis {
  const at = (place: number): number => Math.round(((place + 0.5) / words.length) * 10_000) / 100;
  const every = Math.ceil(words.length / MOST_WORDS);
  const room = Math.floor((90 * every) / words.length);
  const ticks = words.map((word, place) => ({
    at: at(place),
    label: cutShort(word, room),
  }));
  return {
    axis: { at, ticks: ticks.filter((_, place) => place % every === 0) },
    label,
    numberOf: (value) => words.indexOf(value),
  };
}
