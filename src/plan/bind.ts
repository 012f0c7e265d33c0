import { formatLocation, formatProblem, invalidInput, type Problem } from "../core/errors.js";
import { doubtfulMarks } from "../input/decimal-marks.js";
import { locateFlaws } from "../input/validate.js";
import { allDocuments } from "./document.js";
import { outline } from "./json/outline.js";
import { misreadParams, type Params } from "./params.js";
import type { Binding, BoundPlan } from "./plan.js";
import { bindDevices } from "./preflight/devices.js";
import { aroundRunMs } from "./preflight/timing.js";
import { Preflight } from "./preflight/walk.js";
import type { Runnable } from "./runtime/scope.js";
import { startRun } from "./runtime/start.js";
import { UNKNOWN } from "./variables.js";

/** A device whose readings are summed is sampled at least this often, whatever the plan says. */
const TOTALS_SAMPLE_MS = 1000;

/** Checks a whole plan against the devices that will run it. Throws `INVALID_INPUT` with every problem. */
export function bindPlan(document: Runnable, params: Params, binding: Binding): BoundPlan {
  const problems: Problem[] = [];
  const devices = bindDevices(document, binding, problems);
  const { canAsk, resumed, tools, dut = UNKNOWN, slot = UNKNOWN } = binding;
  const preflight = new Preflight(devices, { dut: dut ?? undefined, slot: slot ?? "" });
  const totalled = new Set<string>();
  const bench = { devices, totalled, canAsk, resumed, tools, onFail: "continue" } as const;
  const misread = locateFlaws(misreadParams(document, params), document, ["params"]);
  // Whatever else is wrong with such a param would only follow from it.
  if (misread.length > 0 && !resumed) throw invalidInput(misread);
  const { header, effect } = preflight.document(document, new Map(Object.entries(params)), bench);
  const all = [...problems, ...preflight.problems];
  if (all.length > 0) throw invalidInput(inReadingOrder(all, document.locate([]).file));

  const marks = [...allDocuments(document)].flatMap((each) => [
    ...doubtfulMarks(each.file, each === document ? Object.values(params) : []),
    ...each.modules.flatMap((module) => doubtfulMarks(module)),
  ]);
  const warned = preflight.warnings.map(formatLocation);
  const { sampleMs, watch, timeoutMs, cleanupTimeoutMs, around } = header;
  for (const name of totalled) sampleMs[name] = Math.min(sampleMs[name] ?? Infinity, TOTALS_SAMPLE_MS);
  return {
    sampleMs,
    totalled,
    watch,
    timeoutMs,
    cleanupTimeoutMs,
    outline: outline(document, params),
    expectedMs: Math.round(effect.durationMs + aroundRunMs(devices.values())) || null,
    reaches: preflight.reaches,
    warnings: [...misread, ...marks, ...preflight.warnings].map(formatProblem),
    start: (context) => startRun(document, params, { ...around, running: true }, context, new Set(warned)),
  };
}

function inReadingOrder(problems: Problem[], firstFile: string): Problem[] {
  const files = [...new Set([firstFile, ...problems.map(({ file }) => file)])];
  return problems.sort(
    (a, b) =>
      files.indexOf(a.file) - files.indexOf(b.file) ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0),
  );
}
