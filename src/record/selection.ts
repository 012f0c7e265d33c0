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
  /** The whole name. */
  station?: string;
  /** Each is NAME=VALUE, as given to `run --meta`. All must fit. */
  meta?: readonly string[];
}

/** A filter that makes sense. What is empty lets every run through. */
export interface Criteria {
  /** Patterns in lower case, for the whole text. */
  serial: string;
  plan: string;
  station: string;
  verdicts: string[];
  /** ISO times in UTC. */
  from: string;
  to: string;
  meta: [name: string, value: string][];
}

export interface Selection {
  runs: RunEntry[];
  yield: Yield;
}

/** Throws `INVALID_INPUT` if the filter makes no sense. */
export function parseFilter(filter: RunFilter): Criteria {
  return {
    serial: serialKey(filter.dut ?? ""),
    plan: filter.plan ? `*${filter.plan.toLowerCase()}*` : "",
    station: filter.station ?? "",
    verdicts: parseVerdicts(filter.verdict ?? ""),
    from: filter.since ? parseMoment(filter.since, 0) : "",
    to: filter.until ? parseMoment(filter.until, DAY_MS - 1) : "",
    meta: (filter.meta ?? []).filter(Boolean).map(parsePair),
  };
}

/** Whatever its verdict. */
export function fits(run: RunEntry, { serial, plan, station, from, to, meta }: Criteria): boolean {
  return (
    run.startedAt >= from &&
    (!to || run.startedAt <= to) &&
    (!serial || (run.dut !== null && matches(serialKey(run.dut), serial))) &&
    (!plan || matches(run.plan, plan)) &&
    (!station || run.station === station) &&
    meta.every(([name, value]) => run.meta[name] === value)
  );
}

export function hasVerdict({ verdict }: RunEntry, { verdicts }: Criteria): boolean {
  return verdicts.length === 0 || verdicts.includes(verdict);
}

/**
 * Picks from `all`, which is oldest first. The yield ignores the verdict filter, or it would be 0 % or 100 %.
 * Throws `INVALID_INPUT` if the filter makes no sense.
 */
export function selectRuns(all: readonly RunEntry[], filter: RunFilter): Selection {
  const criteria = parseFilter(filter);
  const chosen = all.filter((run) => fits(run, criteria));
  return { runs: chosen.filter((run) => hasVerdict(run, criteria)), yield: yieldOf(chosen, all) };
}

function parsePair(text: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text.trimStart()) ?? [];
  if (name === undefined || value === undefined) {
    throw invalidInput(`The meta filter ${quote(text)} must be written as NAME=VALUE, such as order=WO-5512.`);
  }
  return [name.trimEnd(), value];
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
