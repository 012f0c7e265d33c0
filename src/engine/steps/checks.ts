// The steps that judge: check, until, and a value that a script computed.

import type { Cancellation } from "../../core/cancellation.js";
import type { Channel } from "../../core/channel.js";
import { isNumeric, type Value } from "../../core/channel.js";
import { sleep } from "../../core/clock.js";
import { decimalsOf, mean } from "../../core/decimal.js";
import { formatDuration } from "../../core/duration.js";
import { BenchseqError } from "../../core/errors.js";
import { judgedAlike } from "../../core/judged-text.js";
import { quote } from "../../core/text.js";
import type { CommandOf } from "../../plan/command.js";
import type { RecordedLimit } from "../../record/events.js";
import type { RunContext } from "../context.js";
import type { Monitor, Sample } from "../devices/monitor.js";
import { type Finding, finding, judge, type Place } from "../judging/judge.js";
import type { WarmUp } from "../time/warm-up.js";

const RETRY_AFTER_MS = 250;
const UNTIL_POLL_MS = 250;
/** Time for the first and the last reading of a slow device. */
const RESUME_SLACK_MS = 1500;

/** As many as `toFixed` takes. */
const MOST_DECIMALS = 100;

export interface Judging {
  run: RunContext;
  monitor: Monitor;
  /** Readings from this moment on show the bench as it is now. */
  shownFrom: number;
  warmUp: WarmUp;
  place: Place;
  stop: Cancellation;
}

/** Checks that follow each other share a reading, if they judge different channels. */
const judgedChannels = new WeakMap<Sample, Set<string>>();

export async function check(judging: Judging, command: CommandOf<"check">): Promise<Finding> {
  const { run, warmUp, stop } = judging;
  const result = await attempts(judging, command);
  const { owedMs } = warmUp;
  if (result.verdict !== "fail" || owedMs === 0) return result;
  run.emit({
    ...result,
    verdict: "retried",
    detail: `the unit lost ${formatDuration(owedMs)} of settling in the break`,
  });
  await sleep(run.clock, owedMs, stop);
  warmUp.end();
  return attempts({ ...judging, shownFrom: run.clock.now() }, command);
}

/** The first may be one that the steps before took of other channels. */
export async function readings(
  { monitor, shownFrom, stop }: Judging,
  channels: readonly string[],
  wanted: number,
): Promise<Sample[]> {
  const recent = monitor.recent(shownFrom);
  let shared = recent && !channels.some((name) => judgedChannels.get(recent)?.has(name)) ? recent : undefined;
  const samples: Sample[] = [];
  while (samples.length < wanted) {
    const sample = shared ?? (await monitor.fresh(stop));
    shared = undefined;
    sample.record();
    judgedChannels.set(sample, new Set([...(judgedChannels.get(sample) ?? []), ...channels]));
    samples.push(sample);
  }
  return samples;
}

async function attempts(judging: Judging, command: CommandOf<"check">): Promise<Finding> {
  const { run, place, stop } = judging;
  const { channel, average, retries } = command;
  for (let attempt = 1; ; attempt++) {
    if (attempt > 1) await sleep(run.clock, RETRY_AFTER_MS, stop);
    const samples = await readings(
      attempt > 1 ? { ...judging, shownFrom: Infinity } : judging,
      [channel.name],
      average,
    );
    const values = samples.map(({ reading }) => reading[channel.name] ?? null);
    const result = finding(
      "check",
      command,
      place,
      average > 1 ? meanOf(values, channel, command.limit.bounds) : (values[0] ?? null),
    );
    const details = [
      result.detail,
      average > 1 && `mean of ${average} readings`,
      retries > 0 && (attempt > 1 || result.verdict === "fail") && `attempt ${attempt} of ${retries + 1}`,
    ].filter(Boolean);
    if (details.length > 0) result.detail = details.join(", ");
    if (result.verdict !== "fail" || attempt > retries) return result;
    run.emit({ ...result, verdict: "retried" });
  }
}

/** A mean can have endless decimals. It keeps a few more than its readings, or all if that could change its verdict. */
export function meanOf(values: readonly (Value | null)[], channel: Channel, bounds: RecordedLimit): number | null {
  if (!isNumeric(channel) || !values.every((value) => typeof value === "number")) return null;
  const exact = mean(values);
  const decimals = Math.max(channel.decimals, ...values.map(decimalsOf)) + String(values.length).length + 1;
  const short = Number(exact.toFixed(Math.min(decimals, MOST_DECIMALS)));
  return judgedAlike(short, exact, bounds) ? short : exact;
}

export function judgeComputed(command: CommandOf<"judge">, place: Place): Finding {
  const { name, value, unit, limit, detail } = command;
  const { bounds, expected } = limit;
  const verdict = judge(value, bounds);
  return {
    type: "check",
    kind: "check",
    ...place,
    name,
    channel: null,
    value,
    unit,
    decimals: null,
    limit: bounds,
    expected,
    verdict,
    detail,
  };
}

/** Waits for a limit to hold. Only readings requested before the timeout count, but there is always one. */
export async function until(judging: Judging, command: CommandOf<"until">, servedMs: number): Promise<Finding> {
  const { run, monitor, place, stop } = judging;
  const { channel, limit, stableForMs, timeoutMs } = command;
  const startedAt = run.clock.now();
  const fromT = run.t();
  // The time for which it had held before a break is lost, so a resume leaves room to show that again.
  const leastMs = stableForMs > 0 ? Math.min(timeoutMs, stableForMs + RESUME_SLACK_MS) : 0;
  const deadline = startedAt + Math.max(leastMs, timeoutMs - servedMs);
  let last: Sample | undefined;
  let heldSince: number | undefined;
  let reached = false;
  let wake = (): void => undefined;

  const holds = ({ reading }: Sample): boolean => judge(reading[channel.name] ?? null, limit.bounds) !== "fail";

  function see(sample: Sample): void {
    if (reached || sample.at < startedAt || (sample.at > deadline && last)) return;
    last = sample;
    if (heldSince === undefined || heldSince < monitor.unbrokenSince) heldSince = sample.at;
    if (!holds(sample)) heldSince = undefined;
    reached = heldSince !== undefined && sample.at - heldSince >= stableForMs;
    if (reached) wake();
  }

  const leave = monitor.observe({ pollMs: UNTIL_POLL_MS, see });
  const timer = run.clock.at(deadline, () => wake());
  try {
    await monitor.fresh(stop, startedAt);
    if (!reached && run.clock.now() < deadline) {
      await stop.race(
        new Promise<void>((resolve) => {
          wake = resolve;
        }),
      );
    }
    if (!reached) await monitor.caughtUp(stop);
  } finally {
    timer.cancel();
    leave();
  }

  const unseen = monitor.unbrokenSince > Math.max(startedAt, deadline - stableForMs);
  if (!reached && unseen && monitor.latest && holds(monitor.latest)) {
    const lost = `The link to ${command.device} was down when ${quote(command.name)} could have been met`;
    throw new BenchseqError("LINK", `${lost}, so it cannot be judged. Check the line, and resume the run.`);
  }
  last?.record();
  const result = { ...finding("until", command, place, last?.reading[channel.name] ?? null), fromT };
  const stable = stableForMs > 0 ? ` for ${formatDuration(stableForMs)}` : "";
  if (!reached)
    return { ...result, verdict: "fail", detail: `did not hold${stable} within ${formatDuration(timeoutMs)}` };
  return { ...result, detail: `held${stable} after ${formatDuration((last?.at ?? startedAt) - startedAt + servedMs)}` };
}
