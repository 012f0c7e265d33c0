// The steps that judge something.
import { type Channel, isNumeric, MODES, TRIPS } from "../../core/channel.js";
import { tidyComputed } from "../../core/decimal.js";
import { writtenUnit } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import { baseUnit, isScaledButUnknown } from "../../core/units.js";
import type { KeyPath } from "../../input/json-file.js";
import { fieldOf, reachOf, UNKNOWN_REACH } from "../../instruments/reach.js";
import type { Command, Criterion, OnFail, Watch } from "../command.js";
import type { WatchInput } from "../schema/fields.js";
import type { StepInput } from "../schema/steps.js";
import { isObject } from "../variables.js";
import type { Checker } from "./checker.js";
import { compileLimit, type LimitHolder } from "./limit.js";
import { warnIfBeyondReach, warnIfInProfileUnit } from "./limit-doubts.js";

type CriterionInput = LimitHolder & { name?: string; channel: string; onFail?: OnFail };

function criterion(input: CriterionInput, onFail: OnFail, checker: Checker, under: KeyPath): Criterion | undefined {
  const found = checker.channel(input.channel, [...under, "channel"]);
  const spec = found && checker.around.devices.get(found.device);
  const reach = spec ? reachOf(spec, found.channel.name) : UNKNOWN_REACH;
  const limit = compileLimit(input, found?.channel, checker, under, reach);
  if (!found || !limit) return undefined;
  const name = input.name || `${found.device}.${found.channel.name}`;
  const judged = { name, ...found, limit, onFail: input.onFail ?? onFail };
  if (isNumeric(found.channel)) warnIfBeyondReach(judged, found.channel.unit, reach, checker, under);
  const field = spec && fieldOf(spec, found.channel.name);
  if (field) warnIfInProfileUnit(input.limit ?? input, field, checker, under);
  return judged;
}

export function compileWatches(inputs: WatchInput[] | undefined, checker: Checker, onFail: OnFail = "stop"): Watch[] {
  return (inputs ?? []).flatMap((input, index) => {
    const watched = criterion(input, onFail, checker, ["watch", index]);
    return watched ? [{ ...watched, forMs: input.for ?? 0 }] : [];
  });
}

export function check(input: StepInput<"check">, checker: Checker): Command | undefined {
  const { average = 1, retries = 0 } = input;
  const judged = criterion(input, checker.around.onFail, checker, []);
  if (judged && average > 1 && !isNumeric(judged.channel)) {
    checker.flag(["average"], `${input.channel} is not a number, so it has no mean. Remove "average".`);
  }
  return judged && { do: "check", ...judged, average, retries };
}

export function until(input: StepInput<"until">, checker: Checker): Command | undefined {
  const { stableFor: stableForMs = 0, timeout: timeoutMs } = input;
  if (stableForMs >= timeoutMs) {
    checker.flag(["stableFor"], 'The limit could never hold this long before the timeout. Lengthen "timeout".');
  }
  const judged = criterion(input, checker.around.onFail, checker, []);
  const watch = compileWatches(input.watch, checker);
  return judged && { do: "until", ...judged, stableForMs, timeoutMs, watch };
}

/** The bounds are rounded like the value, so that a number always equals itself. */
function tidied<T>(given: T): T {
  if (typeof given === "number") return tidyComputed(given) as T;
  if (!isObject(given)) return given;
  return Object.fromEntries(Object.entries(given).map(([key, inner]) => [key, tidied(inner)])) as T;
}

export function judge(computed: StepInput<"judge">, checker: Checker): Command | undefined {
  const input = tidied(computed);
  const channel = channelFor(input);
  if (isNumeric(channel) && input.unit === undefined && isScaledButUnknown(channel.unit)) {
    const unit = quote(channel.unit);
    return checker.flag([], `benchseq cannot convert ${unit}. Work the value out in that unit, and add unit: ${unit}.`);
  }
  const limit = compileLimit(input, channel, checker, []);
  if (!limit) return undefined;
  if (channel.kind === "switch") limit.expected = String(limit.bounds.equals);
  const { name, value, onFail = checker.around.onFail } = input;
  const command = { do: "judge", name, limit, onFail, unit: (isNumeric(channel) && channel.unit) || null } as const;
  if (value === null) return { ...command, value, detail: input.detail };
  if (!isNumeric(channel) || typeof value === "number") return { ...command, value };
  return { ...command, value: null, detail: `${quote(value)} is not a number` };
}

/** A computed value has no channel, so its limit says what kind of value it is. */
function channelFor(input: StepInput<"judge">): Channel {
  const { name, value } = input;
  const { min, max, nominal, equals } = input.limit ?? input;
  if (typeof equals === "boolean") return { name, kind: "switch" };
  if (typeof equals === "string" && (typeof value === "string" || !/^\s*[-+−]?[.,]?\d/.test(equals))) {
    // An instrument's own words may be written in any case, as in a check of its channel.
    const same = (state: string): boolean => state === value && state === equals.toUpperCase();
    return { name, kind: "state", states: [...MODES, ...TRIPS].filter(same) };
  }
  const written = [nominal, min, max, equals].map((bound) => writtenUnit(bound ?? 0)).find((unit) => unit !== "");
  // "1 min 30 s" must not pass for 1 of an unknown unit.
  const first = written?.replace(/^(d|h|min|s)\s*\d.*/, "$1") ?? "";
  return { name, kind: "measured", unit: input.unit ?? baseUnit(first), decimals: 0 };
}
