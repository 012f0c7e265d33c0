import { invalidInput } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import { readJsonFile } from "../../input/json-file.js";
import { parseFile } from "../../input/validate.js";
import type { NotifyTarget } from "../../notify/targets.js";
import { params as paramsSchema } from "../../plan/schema/fields.js";
import type { ParamValue } from "../../record/events.js";
import { type CsvStyle, VERDICTS, type Verdict } from "../../record/events.js";
import type { Paper } from "../../report/pdf.js";
import type { CommonOptions, RackOptions, RunOptions } from "../../run/options.js";

/** The flags of `run`, `check` and `resume`, as they were typed. */
export interface Flags {
  bench?: string;
  sim?: boolean;
  realtime?: boolean;
  seed?: string;
  dut?: string;
  slot?: string[];
  operator?: string;
  param?: string[];
  params?: string;
  meta?: string[];
  out?: string;
  csv?: CsvStyle;
  sign?: string;
  notify?: string[];
  notifyOn?: string;
  pdf?: boolean;
  paper?: Paper;
  json?: boolean;
  trace?: boolean;
  wait?: string;
}

function pairs(flag: string, given: readonly string[] = []): Record<string, string> {
  const found = new Map<string, string>();
  for (const pair of given) {
    const [, name, value] = /^\s*([^=]*[^=\s])\s*=(.*)$/s.exec(pair) ?? [];
    if (name === undefined || value === undefined)
      throw invalidInput(`${flag} ${quote(pair)} must be written as NAME=VALUE.`);
    if (found.has(name)) throw invalidInput(`${flag} gives ${quote(name)} twice. Keep one.`);
    found.set(name, value);
  }
  return Object.fromEntries(found);
}

/** A file such as { "rated": "24 V", "speeds": [1, 2] }. */
function paramsIn(path: string): Record<string, ParamValue> {
  return parseFile(paramsSchema, readJsonFile(path));
}

function verdictNamed(word: string): Verdict {
  const verdict = VERDICTS.find((each) => each === word.toLowerCase());
  if (!verdict) throw invalidInput(`--notify-on: there is no verdict ${quote(word)}. ${suggest(word, VERDICTS)}`);
  return verdict;
}

function targets({ notify, notifyOn }: Flags): NotifyTarget[] {
  if (notifyOn !== undefined && !notify)
    throw invalidInput("--notify-on needs somewhere to post to. Add --notify URL.");
  const on = notifyOn
    ?.trim()
    .split(/[\s,]+/)
    .map(verdictNamed);
  return (notify ?? []).map((url) => ({ url, on }));
}

export function commonOptions(flags: Flags): CommonOptions {
  const { bench, realtime, operator, out, sign } = flags;
  return { bench, realtime, operator, out, sign, notify: targets(flags) };
}

export function runOptions(plan: string, flags: Flags): RunOptions | RackOptions {
  const { sim, csv, dut, seed } = flags;
  if (seed !== undefined && !/^\d{1,9}$/.test(seed))
    throw invalidInput(`--seed ${quote(seed)} must be a whole number of up to nine digits.`);
  const params = { ...(flags.params !== undefined && paramsIn(flags.params)), ...pairs("--param", flags.param) };
  const meta = pairs("--meta", flags.meta);
  const options = {
    ...commonOptions(flags),
    plan,
    sim,
    csv,
    params,
    meta,
    seed: seed === undefined ? undefined : Number(seed),
  };
  const slots = pairs("--slot", flags.slot);
  if ([dut, ...Object.values(slots)].some((serial) => serial?.trim() === "")) {
    throw invalidInput("A unit's serial number is empty. Give it, or check the variable that should hold it.");
  }
  return flags.slot ? { ...options, slots } : { ...options, dut };
}
