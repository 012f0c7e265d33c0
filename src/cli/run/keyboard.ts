import { createInterface, type Interface } from "node:readline";
import { setImmediate, setTimeout } from "node:timers/promises";
import { printable } from "../../core/text.js";
import type { Question } from "../../run/options.js";
import type { Display } from "./display.js";

export const TYPE_AHEAD_MS = 150;

function hintFor({ text, type, choices = [], unit, default: fallback }: Question): string {
  if (type === "yesNo") return " (yes or no)";
  if (type === "choice") return ` (${choices.join(", ")})`;
  if (type === "number") return unit ? ` (in ${unit})` : " (a number)";
  return type === "confirm" && !fallback && !/[?:]\s*$/.test(text) ? " (press Enter)" : "";
}

/** A question as a terminal puts it. */
export function questionLine(question: Question): string {
  const { text, slot, image, default: fallback } = question;
  const picture = image ? ` (see ${image.name})` : "";
  const where = slot === null ? "" : `Slot ${slot}: `;
  return printable(`${where}${text}${picture}${hintFor(question)}${fallback ? ` [${fallback}]` : ""}`);
}

/** A stray Enter from before the question must not answer it. */
async function dropTypeAhead(lines: Interface, signal: AbortSignal): Promise<void> {
  let mayBeMore = true;
  const drop = (): void => {
    mayBeMore = true;
  };
  lines.on("line", drop);
  await setTimeout(TYPE_AHEAD_MS);
  // After a stall the timer fires before anything is read, and a terminal gives one line per turn of the event loop.
  while (mayBeMore && !signal.aborted) {
    mayBeMore = false;
    await setImmediate();
  }
  lines.off("line", drop);
}

/** Puts prompts to the operator, one at a time. The terminal stays in its usual mode, so Ctrl-C works as ever. */
export class Keyboard {
  readonly #display: Display;
  readonly #input: () => NodeJS.ReadableStream;
  #lines: Interface | undefined;
  #closed = false;
  #turn: Promise<unknown> = Promise.resolve();

  /** `input` is left alone until there is a question. */
  constructor(display: Display, input: () => NodeJS.ReadableStream) {
    this.#display = display;
    this.#input = input;
  }

  /** Rejects if the question is withdrawn, or the input has ended. */
  ask(question: Question): Promise<string> {
    const shown = question.queue();
    const answer = this.#turn.then(() => this.#put(question, shown));
    this.#turn = answer.catch(() => undefined);
    return answer;
  }

  close(): void {
    this.#lines?.close();
  }

  #open(): Interface {
    const lines = createInterface({ input: this.#input(), terminal: false });
    const ended = (): void => {
      this.#closed = true;
    };
    return lines.on("close", ended).on("error", () => lines.close());
  }

  async #put(question: Question, shown: () => void): Promise<string> {
    const { signal, problem } = question;
    signal.throwIfAborted();
    this.#lines ??= this.#open();
    const lines = this.#lines;
    await dropTypeAhead(lines, signal);
    signal.throwIfAborted();
    const resume = this.#display.pause(`${problem ? `${printable(problem)}\n` : ""}${questionLine(question)} > `);
    shown();
    let settle = (_line?: string): void => undefined;
    const giveUp = (): void => settle();
    const typed = new Promise<string | undefined>((resolve) => {
      settle = resolve;
    });
    lines.on("line", settle).on("close", giveUp);
    signal.addEventListener("abort", giveUp);
    const line = this.#closed ? undefined : await typed;
    lines.off("line", settle).off("close", giveUp);
    resume(line === undefined);
    if (line === undefined) throw new Error("No answer will come.");
    return line.trim();
  }
}
