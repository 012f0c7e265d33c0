// How the report, JUnit and the dashboard put values and judgements into words.

import type { Scale } from "../core/channel.js";
import { judgedText } from "../core/judged-text.js";
import { formatQuantity } from "../core/quantity.js";
import type { CheckEvent } from "../record/events.js";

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
