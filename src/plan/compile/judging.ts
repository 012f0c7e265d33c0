// What the steps that judge a channel share.
import { isNumeric } from "../../core/channel.js";
import type { KeyPath } from "../../input/json-file.js";
import { fieldOf, reachOf, UNKNOWN_REACH } from "../../instruments/reach.js";
import type { Criterion, OnFail, Watch } from "../criteria.js";
import type { WatchInput } from "../schema/fields.js";
import type { Checker } from "./checker.js";
import { compileLimit, type LimitHolder } from "./limit.js";
import { warnIfBeyondReach, warnIfInProfileUnit } from "./limit-doubts.js";

type CriterionInput = LimitHolder & { name?: string; channel: string; onFail?: OnFail };

export function criterion(
  input: CriterionInput,
  onFail: OnFail,
  checker: Checker,
  under: KeyPath,
): Criterion | undefined {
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
