// A JavaScript program has no compiler to catch `simulate: true`, which would run on real instruments.

import * as z from "zod";
import { invalidInput } from "./core/errors.js";
import { value } from "./input/fields.js";
import { check } from "./input/validate.js";
import type { FinishedRun } from "./library-types.js";
import { NOTIFY_FORMATS } from "./notify/targets.js";
import { VERDICTS } from "./record/events.js";
import { executeRun } from "./run/execute.js";
import type { CommonOptions, RackOptions, RunOptions } from "./run/options.js";
import { type PreparedRun, prepareRun } from "./run/prepare.js";
import { prepareResume } from "./run/resume/prepare-resume.js";

/** A schema for each option, so that the compiler notices one that is left out. */
type Shape<Options> = Record<keyof Options, z.ZodType>;

const path = z.string().min(1);
const texts = z.record(z.string(), z.string());
const callback = z.custom((given) => typeof given === "function", {
  error: ({ path }) => `"${String(path?.at(-1))}" must be a function.`,
});
// The usual messages quote the value that is wrong, and here that may be a secret URL.
const secret = { error: '"notify" must be a list of { url, on }.' };
const format = z.enum(NOTIFY_FORMATS, { error: `A "format" in "notify" must be one of ${NOTIFY_FORMATS.join(", ")}.` });
const target = z.strictObject(
  { url: z.string(secret), format: format.optional(), on: z.array(z.enum(VERDICTS)).optional() },
  secret,
);

const common = {
  bench: path.optional(),
  realtime: z.boolean().optional(),
  operator: z.string().optional(),
  out: path.optional(),
  sign: path.optional(),
  notify: z.array(target, secret).optional(),
  signal: z.instanceof(AbortSignal, { error: '"signal" must be an AbortSignal.' }).optional(),
  onEvent: callback.optional(),
  onMessage: callback.optional(),
  onTrace: callback.optional(),
  ask: callback.optional(),
} satisfies Shape<CommonOptions>;

const anyRun = {
  ...common,
  plan: path,
  sim: z.boolean().optional(),
  seed: z.int().optional(),
  params: z.record(z.string(), z.union([value, z.array(value)])).optional(),
  meta: texts.optional(),
  csv: z.enum(["comma", "semicolon"]).optional(),
};

const runCall = z.object({
  options: z.strictObject({ ...anyRun, dut: z.string().optional() } satisfies Shape<RunOptions>),
});
const rackCall = z.object({ options: z.strictObject({ ...anyRun, slots: texts } satisfies Shape<RackOptions>) });
const resumeCall = z.object({ records: z.array(path).min(1), options: z.strictObject(common) });

function checkArguments(schema: z.ZodType, given: object): void {
  const result = check(schema, given);
  if (!result.ok) throw invalidInput(result.flaws.map(({ message }) => ({ message })));
}

/** A missing figure becomes NaN, which passes no comparison. Null would count as zero. */
async function execute(prepared: PreparedRun): Promise<FinishedRun[]> {
  return (await executeRun(prepared)).map((run) => ({
    ...run,
    statistics: mapValues(run.statistics, (channel) => ({ ...channel, mean: channel.mean ?? Number.NaN })),
    energy: mapValues(run.energy, ({ ampHours, wattHours }) => ({
      ampHours: ampHours ?? Number.NaN,
      wattHours: wattHours ?? Number.NaN,
    })),
  }));
}

function mapValues<From, To>(object: Record<string, From>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(object).map(([key, inner]) => [key, change(inner)]));
}

/**
 * Runs a plan on one unit, and resolves with its result whatever the verdict. It rejects with a `BenchseqError` only
 * if the run could not start.
 */
export async function runPlan(options: RunOptions): Promise<FinishedRun> {
  checkArguments(runCall, { options });
  const [result] = await execute(await prepareRun(options));
  return result as FinishedRun;
}

/** As `runPlan`, on several slots of a rack at once. The results are in the order of `slots`. */
export async function runRack(options: RackOptions): Promise<FinishedRun[]> {
  checkArguments(rackCall, { options });
  return execute(await prepareRun(options));
}

/** Continues the runs of these record folders: one, or several of one rack. Each gets a new record. */
export async function resumeRuns(records: readonly string[], options: CommonOptions = {}): Promise<FinishedRun[]> {
  checkArguments(resumeCall, { records, options });
  return execute(await prepareResume(records, options));
}
