import Big from "big.js";
import { decimalsOf } from "../../core/decimal.js";
import type { CurveEvent, RecordedLimit } from "../../record/events.js";

type Rows = NonNullable<CurveEvent["envelope"]>;

/** The bounds at `x`, or undefined outside the envelope. `decimals` are those of the value that they will judge. */
export function boundsAt(rows: Rows, x: number, decimals: number): Pick<RecordedLimit, "min" | "max"> | undefined {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((rows[middle]?.[0] ?? 0) < x) low = middle + 1;
    else high = middle;
  }
  const [before, after] = [rows[low - 1], rows[low]];
  if (after?.[0] === x) {
    // Rows that share an x make an edge, and on it all of them hold.
    let [min, max] = [-Infinity, Infinity];
    for (let index = low; rows[index]?.[0] === x; index++) {
      min = Math.max(min, rows[index]?.[1] ?? min);
      max = Math.min(max, rows[index]?.[2] ?? max);
    }
    return { ...(min > -Infinity && { min }), ...(max < Infinity && { max }) };
  }
  if (!before || !after) return undefined;

  const between = (column: 1 | 2): number | undefined => {
    const [from, to] = [before[column], after[column]];
    if (from === null || to === null) return undefined;
    const exact = Big(to).minus(from).times(Big(x).minus(before[0])).div(Big(after[0]).minus(before[0])).plus(from);
    // Rounded inward, and no coarser than the value, so that the verdict is that of the exact line.
    const places = Math.max(decimals, decimalsOf(from) + 1, decimalsOf(to) + 1);
    return exact.round(places, exact.gt(0) === (column === 1) ? Big.roundUp : Big.roundDown).toNumber();
  };
  const [min, max] = [between(1), between(2)];
  return { ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
}
