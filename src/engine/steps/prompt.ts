import type { Cancellation } from "../../core/cancellation.js";
import { within } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import { BenchseqError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { CommandOf } from "../../plan/command.js";
import type { RunContext } from "../context.js";

/** Puts a question to the operator. Resolves to undefined if no answer will come. */
export type Ask = (prompt: CommandOf<"prompt">, withdrawn: AbortSignal) => Promise<string | undefined>;

export async function prompt(
  run: RunContext,
  command: CommandOf<"prompt">,
  ask: Ask | undefined,
  stop: Cancellation,
): Promise<string> {
  const { text, timeoutMs } = command;
  const withdrawal = new AbortController();
  let typed: string | undefined;
  try {
    const answer = stop.race(ask?.(command, withdrawal.signal) ?? Promise.resolve(undefined));
    typed = await (timeoutMs === undefined ? answer : within(run.clock, timeoutMs, answer));
  } finally {
    withdrawal.abort();
  }
  const answer = typed || (command.default ?? typed);
  if (answer === undefined) {
    const timedOut = ask !== undefined && timeoutMs !== undefined;
    const why = timedOut ? `got no answer within ${formatDuration(timeoutMs)}` : "has nobody to answer it";
    throw new BenchseqError(timedOut ? "TIMEOUT" : "REFUSED", `The prompt ${quote(text)} ${why}. Give it a default.`);
  }
  run.emit({ type: "prompt", text, as: command.as, answer, by: typed === undefined ? "default" : "operator" });
  return answer;
}
