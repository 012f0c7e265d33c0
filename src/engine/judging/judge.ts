import { type Channel, isNumeric, type Value } from "../../core/channel.js";
import { judgedText } from "../../core/judged-text.js";
import type { Criterion } from "../../plan/command.js";
import type { CheckEvent, RecordedLimit } from "../../record/events.js";
import type { Unstamped } from "../context.js";

export type Finding = Unstamped<CheckEvent>;

/** Where in the plan a judgement was made. */
export type Place = Pick<CheckEvent, "step" | "section" | "round">;

/** A missing value never passes, and neither does one of the wrong type. */
export function judge(value: Value | null, limit: RecordedLimit): "pass" | "marginal" | "fail" {
  if (limit.equals !== undefined) return value === limit.equals ? "pass" : "fail";
  if (typeof value !== "number" || !Number.isFinite(value)) return "fail";
  const { min = -Infinity, max = Infinity, warnMin = min, warnMax = max } = limit;
  if (value < min || value > max) return "fail";
  return value < warnMin || value > warnMax ? "marginal" : "pass";
}

/** How far a value lies inside its limit: less is worse. */
export function marginOf(value: Value | null, limit: RecordedLimit): number {
  if (typeof value !== "number" || limit.equals !== undefined) return judge(value, limit) === "fail" ? -Infinity : 0;
  return Math.min(value - (limit.min ?? -Infinity), (limit.max ?? Infinity) - value);
}

export function scaleOf(channel: Channel): Pick<CheckEvent, "unit" | "decimals"> {
  return isNumeric(channel)
    ? { unit: channel.unit || null, decimals: channel.decimals }
    : { unit: null, decimals: null };
}

export function whyNoValue(channel: Channel): string {
  if (isNumeric(channel) && channel.summed) {
    return "too much of its time has no readings";
  }
  const hasCodes = isNumeric(channel) && channel.hasNoValue;
  return hasCodes ? 'the instrument sent a code that means "no reading"' : "the instrument sent no finite number";
}

/** The judgement of one value of a channel. */
export function finding(kind: CheckEvent["kind"], criterion: Criterion, place: Place, value: Value | null): Finding {
  const { name, device, channel, limit } = criterion;
  return {
    type: "check",
    kind,
    ...place,
    name,
    channel: `${device}.${channel.name}`,
    value,
    ...scaleOf(channel),
    limit: limit.bounds,
    expected: limit.expected,
    verdict: judge(value, limit.bounds),
    ...(value === null && { detail: whyNoValue(channel) }),
  };
}

/** A failure in one sentence. */
export function describeFailure(failure: Finding): string {
  const { kind, name, value, expected, detail, round } = failure;
  if (kind === "trip") return `${name}: ${detail}.`;
  const subject = `${kind === "watch" ? "Watch " : ""}"${name}"${round === undefined ? "" : ` (${round})`}`;
  return `${subject} failed: ${judgedText(value, failure)}, expected ${expected}.`;
}
