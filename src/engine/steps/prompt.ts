import { readAnswer } from "../../core/answers.js";
import type { Cancellation } from "../../core/cancellation.js";
import type { Value } from "../../core/channel.js";
import { type Clock, within } from "../../core/clock.js";
import { formatDuration } from "../../core/duration.js";
import { BenchseqError } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { CommandOf } from "../../plan/command.js";
import type { RunContext } from "../context.js";

type Prompt = CommandOf<"prompt">;

/** A program that answers may keep giving the same. */
const MOST_ASKINGS = 20;

/** One putting of a question. */
interface Asking {
  withdrawn: AbortSignal;
  /** Why the last answer could not be read. */
  problem: string | undefined;
  /** Holds the timeout back until the function that it returns is called. */
  queue(): () => void;
  /** `answer`, or undefined once the timeout has passed on `clock`. */
  timed(clock: Clock, answer: Promise<string | undefined>): Promise<string | undefined>;
}

/** Puts a question to the operator. Resolves to undefined if no answer will come. */
export type Ask = (prompt: Prompt, asking: Asking) => Promise<string | undefined>;

/** Asks until an answer can be read. */
export async function prompt(
  run: RunContext,
  command: Prompt,
  ask: Ask | undefined,
  stop: Cancellation,
): Promise<{ value: Value; byDefault: boolean }> {
  const { text, timeoutMs } = command;
  let problem: string | undefined;
  for (let askings = 0; askings < MOST_ASKINGS; askings++) {
    const typed = ask && (await askOnce(run.clock, command, problem, ask, stop));
    const answer = typed || (command.default ?? typed);
    if (answer === undefined) {
      const timedOut = ask !== undefined && timeoutMs !== undefined;
      const why = timedOut ? `got no answer within ${formatDuration(timeoutMs)}` : "has nobody to answer it";
      throw new BenchseqError(timedOut ? "TIMEOUT" : "REFUSED", `The prompt ${quote(text)} ${why}. Give it a default.`);
    }
    const read = !typed && command.type === "confirm" ? { value: answer } : readAnswer(answer, command);
    if ("problem" in read) {
      problem = read.problem;
      continue;
    }
    const byDefault = typed === undefined;
    run.emit({ type: "prompt", text, as: command.as, answer, by: byDefault ? "default" : "operator" });
    return { value: read.value, byDefault };
  }
  throw new BenchseqError("REFUSED", `The prompt ${quote(text)} got no answer that could be read. ${problem}`);
}

async function askOnce(
  clock: Clock,
  command: Prompt,
  problem: string | undefined,
  ask: Ask,
  stop: Cancellation,
): Promise<string | undefined> {
  const { timeoutMs } = command;
  const withdrawal = new AbortController();
  let shown = Promise.resolve();
  const asking: Asking = {
    withdrawn: withdrawal.signal,
    problem,
    queue() {
      let show = (): void => undefined;
      shown = new Promise((resolve) => {
        show = resolve;
      });
      return show;
    },
    timed: (on, answer) =>
      timeoutMs === undefined ? answer : Promise.race([answer, shown.then(() => within(on, timeoutMs, answer))]),
  };
  try {
    return await asking.timed(clock, stop.race(ask(command, asking)));
  } finally {
    withdrawal.abort();
  }
}
