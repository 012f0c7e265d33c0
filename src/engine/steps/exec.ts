import { Cancellation } from "../../core/cancellation.js";
import { formatDuration } from "../../core/duration.js";
import { quote } from "../../core/text.js";
import type { CommandOf } from "../../plan/command.js";
import type { RunContext } from "../context.js";
import type { Finding, Place } from "../judging/judge.js";
import type { Outside, ToolRun } from "./outside.js";

export interface Errand {
  run: RunContext;
  outside: Outside;
  place: Place;
  stop: Cancellation;
}

/** A check, and the text that its step gives the plan. */
export interface Told {
  finding: Finding;
  text: string;
}

/** The parts of a check that has no channel behind it. */
export const NO_CHANNEL = { type: "check", kind: "check", channel: null, unit: null, decimals: null } as const;

export async function exec({ run, outside, place, stop }: Errand, command: CommandOf<"exec">): Promise<Told> {
  const { name, tool, timeoutMs } = command;
  const until = new Cancellation(stop);
  const timer = run.clock.at(run.clock.now() + timeoutMs, () => until.cancel());
  let ran: ToolRun;
  let timedOut: boolean;
  try {
    ran = await outside.runTool(command, until);
    timedOut = until.cancelled;
  } finally {
    timer.cancel();
    until.cancel();
  }
  const { exitCode, signal, ...transcript } = ran;
  run.emit({ type: "transcript", ...place, source: tool, ...transcript });

  const text = ran.output.trim();
  const lastWords = (ran.errors?.trim() || text).split(/[\r\n]/).at(-1);
  const ended = timedOut ? `timed out after ${formatDuration(timeoutMs)}, and was ended` : `was ended by ${signal}`;
  const failure = [exitCode === null && ended, lastWords && `it said ${quote(lastWords)}`].filter(Boolean).join("; ");
  const finding: Finding = {
    ...NO_CHANNEL,
    ...place,
    name,
    value: exitCode,
    limit: { equals: 0 },
    expected: "exit code 0",
    verdict: exitCode === 0 ? "pass" : "fail",
    detail: (exitCode !== 0 && failure) || undefined,
  };
  return { finding, text };
}

export async function attach({ run, outside, place, stop }: Errand, command: CommandOf<"attach">): Promise<void> {
  const copy = await outside.attach(command, stop);
  if (copy) run.emit({ type: "attachment", ...place, name: command.name, ...copy });
}
