import Big from "big.js";

// A number here stands for its shortest decimal spelling. Doing sums on that spelling, and only then going back
// to a double, keeps 3.3 + 1 % at exactly 3.333. Comparing such doubles is the same as comparing the decimals.

export function add(a: number, b: number): number {
  return Big(a).plus(b).toNumber();
}

export function multiply(a: number | string, b: number | string): number {
  return Big(a).times(b).toNumber();
}

export function mean(values: readonly number[]): number {
  const sum = values.reduce((total, value) => total.plus(value), Big(0));
  return sum.div(values.length).toNumber();
}

/** The nearest whole number of steps of 10^-decimals; a half rounds away from zero. 5.1 at two decimals is 510. */
export function toCounts(value: number, decimals: number): number {
  return Big(value)
    .times(10 ** decimals)
    .round(0, Big.roundHalfUp)
    .toNumber();
}

export function fromCounts(counts: number, decimals: number): number {
  return counts / 10 ** decimals;
}

export function roundTo(value: number, decimals: number): number {
  return fromCounts(toCounts(value, decimals), decimals);
}

/** For a value that has no resolution of its own. */
export function sixFigures(value: number): number {
  return Number(value.toPrecision(6));
}

/** Drops the noise that binary arithmetic leaves in the last digits: 0.1 + 0.2 becomes 0.3. */
export function tidy(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(15));
}

/**
 * As `tidy`, for the result of any sums. A difference moves the noise up: 50.01 − 50 is wrong in its 13th digit.
 * A number of 12 digits or fewer carries no such noise, and stays as it is.
 */
export function tidyComputed(value: number): number {
  if (Number.isInteger(value) || Number(value.toPrecision(12)) === value) return value;
  // All that is left of 0.1 + 0.2 − 0.3.
  if (Math.abs(value) < 1e-13) return 0;
  return Number(Math.abs(value) < 1e4 ? value.toPrecision(10) : value.toFixed(6));
}

/** Tidies the numbers that a script's sums have left in text: "1.7600000000000002 V" becomes "1.76 V". */
export function tidyText(text: string): string {
  return text.replace(/(?<![\d.])\d+\.(?=\d{12})\d*?(?:0{6}|9{6})\d+(?:e-\d+)?/g, (digits) => {
    const tidied = tidyComputed(Number(digits));
    return String(Number(digits)) === digits ? String(tidied) : digits;
  });
}

/** How many decimals a number's shortest spelling has. */
export function decimalsOf(value: number): number {
  return Big(value).toFixed().split(".")[1]?.length ?? 0;
}

/** The shortest decimal that a 32-bit float stands for: 3.3, not 3.2999999523. */
export function shortestFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}
