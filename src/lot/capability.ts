// An individuals and moving-range chart, as in section 6.3.2.2 of the NIST/SEMATECH e-Handbook, and capability indices.
import { count } from "../core/text.js";

/** The mean range of two values, and the upper limit of such a range, in sigmas and in mean ranges. */
const D2 = 1.128;
const D4 = 3.267;

export const FEWEST_VALUES = 10;
const ENOUGH_VALUES = 30;
/** With no more levels than this, rounding decides the moving ranges. */
const CHUNKY_LEVELS = 3;

export interface Limits {
  min: number | null;
  max: number | null;
}

/** A figure that the values do not support is null, and a remark says why. */
export interface Capability {
  count: number;
  mean: number | null;
  sigmaOverall: number | null;
  sigmaWithin: number | null;
  cp: number | null;
  cpk: number | null;
  pp: number | null;
  ppk: number | null;
  ucl: number | null;
  lcl: number | null;
  meanRange: number | null;
  rangeUcl: number | null;
  /** How many values lie beyond the control limits. */
  outOfControl: number | null;
  remarks: string[];
}

export function meanOf(values: readonly number[]): number {
  // Summing the differences keeps the digits of a small spread about a large value.
  const [first = Number.NaN] = values;
  return first + values.reduce((sum, value) => sum + (value - first), 0) / values.length;
}

/** The sample standard deviation. Null for a single value. */
export function deviationOf(values: readonly number[]): number | null {
  if (values.length < 2) return null;
  const mean = meanOf(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1));
}

export function movingRanges(values: readonly number[]): number[] {
  return values.slice(1).map((value, index) => Math.abs(value - (values[index] as number)));
}

/** How many different values there are, and the least step between two. The last bits of a float make no level. */
export function levelsOf(values: readonly number[]): { levels: number; step: number } {
  const sorted = Float64Array.from(values).sort();
  let levels = Math.min(1, sorted.length);
  let step = Number.POSITIVE_INFINITY;
  for (let index = 1; index < sorted.length; index++) {
    const gap = (sorted[index] as number) - (sorted[index - 1] as number);
    if (gap <= Math.abs(sorted[index] as number) * 1e-13) continue;
    levels++;
    step = Math.min(step, gap);
  }
  return { levels, step: levels > 1 ? step : 0 };
}

/** `values` are in time order. `decimals` is the instrument's resolution, if it is known. */
export function capabilityOf(values: readonly number[], limits: Limits, decimals: number | null): Capability {
  const none = { cp: null, cpk: null, pp: null, ppk: null, ucl: null, lcl: null, meanRange: null, rangeUcl: null };
  const mean = values.length > 0 ? meanOf(values) : null;
  const sigmaOverall = deviationOf(values);
  const basics = { count: values.length, mean, sigmaOverall };
  const meanRange = meanOf(movingRanges(values));
  const obstacle = obstacleTo(values, meanRange, decimals);
  if (obstacle || mean === null || sigmaOverall === null) {
    const remarks = [`${obstacle}, so there are no control limits and no capability.`];
    return { ...basics, sigmaWithin: null, ...none, outOfControl: null, remarks };
  }

  const { min, max } = limits;
  const sigmaWithin = meanRange / D2;
  const [lcl, ucl] = [mean - 3 * sigmaWithin, mean + 3 * sigmaWithin];
  const margins = [...(min === null ? [] : [mean - min]), ...(max === null ? [] : [max - mean])];
  const potential = (sigma: number): number | null => (min === null || max === null ? null : (max - min) / (6 * sigma));
  const actual = (sigma: number): number | null => (margins.length === 0 ? null : Math.min(...margins) / (3 * sigma));
  const outOfControl = values.filter((value) => value < lcl || value > ucl).length;
  const remarks = [
    margins.length === 1 && "The limit is one-sided, so there is no Cp or Pp.",
    margins.length > 0 && values.length < ENOUGH_VALUES && `With only ${values.length} values, the indices are rough.`,
    outOfControl > 0 && `Out of control: ${count(outOfControl, "value")} beyond the control limits.`,
  ];
  return {
    ...basics,
    sigmaWithin,
    cp: potential(sigmaWithin),
    cpk: actual(sigmaWithin),
    pp: potential(sigmaOverall),
    ppk: actual(sigmaOverall),
    ucl,
    lcl,
    meanRange,
    rangeUcl: D4 * meanRange,
    outOfControl,
    remarks: remarks.filter((remark) => remark !== false),
  };
}

function obstacleTo(values: readonly number[], meanRange: number, decimals: number | null): string | undefined {
  if (values.length < FEWEST_VALUES) return `Too few values (${values.length} of the ${FEWEST_VALUES} needed)`;
  const { levels, step } = levelsOf(values);
  if (levels === 1) return "No spread: every value is the same";
  const resolution = Math.max(step, decimals === null ? 0 : 10 ** -decimals);
  if (levels > CHUNKY_LEVELS && D4 * meanRange >= CHUNKY_LEVELS * resolution) return undefined;
  return `The resolution is too coarse for the spread (${levels} different values, in steps of ${Number(resolution.toPrecision(3))})`;
}
