import { formatValue, type Scale, type Value } from "./channel.js";
import { sixFigures } from "./decimal.js";

interface Judgement extends Scale {
  channel: string | null;
  limit: object;
}

/** True if both numbers lie on the same side of each of a limit's bounds. */
export function judgedAlike(a: number, b: number, limit: object): boolean {
  const bounds = Object.values(limit).filter((bound) => typeof bound === "number");
  return bounds.every((bound) => Math.sign(a - bound) === Math.sign(b - bound));
}

/** A computed value has no resolution. It is cut to six figures, unless that would move it onto or past a bound. */
export function judgedText(value: Value | null, check: Judgement): string {
  if (typeof value !== "number" || check.decimals !== null || Number.isInteger(value)) return formatValue(value, check);
  const short = sixFigures(value);
  return formatValue(judgedAlike(short, value, check.limit) ? short : value, check);
}
