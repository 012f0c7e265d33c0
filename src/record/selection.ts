import { invalidInput } from "../core/errors.js";
import { serialKey } from "../core/serial-number.js";
import { quote } from "../core/text.js";
import { RUN_STATES, type RunEntry } from "./entry.js";
import { type Yield, yieldOf } from "./yield.js";

const DAY_MS = 86_400_000;

/** As a user writes it. What is empty or missing lets every run through. */
export interface RunFilter {
  /** The whole serial number, in which * stands for anything. */
  dut?: string;
  /** Any part of the plan's name. */
  plan?: string;
  /** One, or several with commas between. */
  verdict?: string;
  /** A day in UTC, or a time with its zone. Both ends count. */
  since?: string;
  until?: string;
}

/**
 * Picks from `all`, which is oldest first. The yield ignores the verdict filter, or it would be 0 % or 100 %.
 * Throws `INVALID_INPUT` if the filter makes no sense.
 */
export function selectRuns(all: readonly RunEntry[], filter: RunFilter): { runs: RunEntry[]; yield: Yield } {
  const verdicts = parseVerdicts(filter.verdict ?? "");
  const from = filter.since ? parseMoment(filter.since, 0) : "";
  const to = filter.until ? parseMoment(filter.until, DAY_MS - 1) : "~";
  const serial = serialKey(filter.dut ?? "");
  const chosen = all.filter(
    ({ dut, plan, startedAt }) =>
      startedAt >= from &&
      startedAt <= to &&
      (!serial || (dut !== null && matches(serialKey(dut), serial))) &&
      (!filter.plan || matches(plan, `*${filter.plan}*`)),
  );
  const runs = verdicts.length > 0 ? chosen.filter(({ verdict }) => verdicts.includes(verdict)) : chosen;
  return { runs, yield: yieldOf(chosen, all) };
}

/** Without regard to case. It never backtracks, since the pattern can come from a browser. */
function matches(text: string, pattern: string): boolean {
  const whole = text.toLowerCase();
  const [first = "", ...parts] = pattern.toLowerCase().split("*");
  const last = parts.pop();
  if (last === undefined) return whole === first;
  let from = first.length;
  for (const part of parts) {
    const found = whole.indexOf(part, from);
    if (found < 0) return false;
    from = found + part.length;
  }
  return whole.startsWith(first) && whole.slice(from).endsWith(last);
}

function parseVerdicts(text: string): string[] {
  const verdicts = text
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const unknown = verdicts.find((verdict) => !RUN_STATES.some((state) => state === verdict));
  if (unknown) throw invalidInput(`${quote(unknown)} is not a verdict. Use ${RUN_STATES.join(", ")}.`);
  return verdicts;
}

/** As an ISO time in UTC, which sorts as text. */
function parseMoment(text: string, intoDayMs: number): string {
  const [, day = "", time] = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d[\d:.]*(?:Z|[-+]\d\d:\d\d))?$/.exec(text) ?? [];
  const ms = Date.parse(text) + (time ? 0 : intoDayMs);
  if (!day || Number.isNaN(ms) || !new Date(day).toISOString().startsWith(day)) {
    throw invalidInput(`${quote(text)} is not a date. Write it like 2026-03-31 (UTC) or 2026-03-31T06:00+02:00.`);
  }
  return new Date(ms).toISOString();
}
