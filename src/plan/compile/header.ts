import type { Problem } from "../../core/errors.js";
import { type Flaw, locateFlaws } from "../../input/validate.js";
import type { OnFail, Watch } from "../command.js";
import type { PlanDocument } from "../document.js";
import { jsonHeader, scriptHeader } from "../schema/header.js";
import type { Variables } from "../variables.js";
import { Checker, type Surroundings } from "./checker.js";
import { compileWatches } from "./judging.js";
import { checkFilled } from "./template.js";

const DEFAULT_SAMPLE_MS = 1000;
const DEFAULT_CLEANUP_TIMEOUT_MS = 60_000;

export interface Header {
  sampleMs: Record<string, number | null>;
  watch: Watch[];
  timeoutMs: number | null;
  cleanupTimeoutMs: number;
  /** What the plan's steps are checked against. */
  around: Surroundings;
  problems: Problem[];
  warnings: Problem[];
}

/** Checks what a plan says of itself. `outer` holds the devices on offer, and the `onFail` that the plan inherits. */
export function compileHeader(document: PlanDocument, variables: Variables, outer: Surroundings): Header {
  const devices = new Map(Object.keys(document.devices).map((name) => [name, outer.devices.get(name) ?? null]));
  const checker = new Checker({ ...outer, devices });
  const { devices: _devices, params: _params, ...written } = document.value as Record<string, unknown>;
  const checkIt = (filled: Record<string, unknown>): ReturnType<typeof readHeader> =>
    readHeader(document, filled, checker);
  const { flaws, warnings, onFail, ...header } = document.tree
    ? checkFilled(written, variables, checkIt)
    : checkIt(written);
  return {
    ...header,
    around: { ...outer, devices, onFail, files: document.files },
    problems: locateFlaws(flaws, document),
    warnings: locateFlaws(warnings, document),
  };
}

function readHeader(
  document: PlanDocument,
  written: Record<string, unknown>,
  checker: Checker,
): Omit<Header, "around" | "problems" | "warnings"> & { onFail: OnFail; flaws: Flaw[]; warnings: Flaw[] } {
  const input = document.tree ? checker.parse(jsonHeader, written) : checker.parse(scriptHeader, written);
  const sample = input?.sample;
  const byName = new Map(typeof sample === "object" && sample !== null ? Object.entries(sample) : []);
  for (const name of byName.keys()) checker.device(name, ["sample", name]);
  const periodOf = (name: string): number | null => {
    if (document.devices[name] === "console") return null;
    const given = sample === null || typeof sample === "number" ? sample : byName.get(name);
    return given === undefined ? DEFAULT_SAMPLE_MS : given;
  };
  return {
    sampleMs: Object.fromEntries(Object.keys(document.devices).map((name) => [name, periodOf(name)])),
    watch: compileWatches(input?.watch, checker),
    timeoutMs: input?.timeout ?? null,
    cleanupTimeoutMs: input?.cleanupTimeout ?? DEFAULT_CLEANUP_TIMEOUT_MS,
    onFail: input?.onFail ?? checker.around.onFail,
    flaws: checker.flaws,
    warnings: checker.warnings,
  };
}
