// How the report, JUnit and the dashboard put values and judgements into words.

import type { Scale, Value } from "../core/channel.js";
import { judgedText } from "../core/judged-text.js";
import { formatQuantity } from "../core/quantity.js";
import type { CheckEvent, PlayedEvent } from "../record/events.js";

const MOST_RANGES = 20;

/** A mean has one place more than the values that it comes from. */
export function meanText(mean: number, { unit, decimals }: Scale): string {
  return formatQuantity(mean, unit, decimals === null ? null : decimals + 1);
}

/** "172 800", with a narrow space, which no country takes for a decimal mark. */
export function grouped(amount: number): string {
  return amount < 10_000 ? String(amount) : String(amount).replace(/\B(?=(\d{3})+$)/g, "\u202f");
}

/** "1 check", "100 000 checks". */
export function counted(amount: number, noun: string): string {
  return `${grouped(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** "11.20 V, expected 12 V ± 1 % (round 3)". */
export function finding(check: CheckEvent): string {
  const more = [check.round, check.detail].filter(Boolean).join("; ");
  return `${judgedText(check.value, check)}, expected ${check.expected}${more && ` (${more})`}`;
}

/** A value with no limit to be placed against. One that was computed is cut to six figures. */
export function takenText(value: Value | null, { unit, decimals, channel = null }: Scale): string {
  return judgedText(value, { unit, decimals, channel, limit: {} });
}

/** "5 (rows 3, 7 to 10)". */
export function skippedText({ skipped, skippedRows }: Pick<PlayedEvent, "skipped" | "skippedRows">): string {
  const ranges = skippedRows.slice(0, MOST_RANGES);
  const words = ranges.map(([first, last]) => (first === last ? `${first}` : `${first} to ${last}`));
  const more = skipped - ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  return `${grouped(skipped)} (row${skipped === 1 ? "" : "s"} ${words.join(", ")}${more > 0 ? ` and ${grouped(more)} more` : ""})`;
}
