import { createInterface, type Interface } from "node:readline";
import { PassThrough } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { trimSerial } from "../../core/serial-number.js";
import { printable } from "../../core/text.js";
import { fits, type OpenPrompt } from "../../station/prompts.js";
import { onlyRefusal, type Station } from "../../station/station.js";
import type { Output } from "../output.js";
import { questionLine, TYPE_AHEAD_MS } from "../run/keyboard.js";
import { wrapped } from "./screen.js";

/** A scanner's second line end comes sooner than this, and a finger does not. */
const LINE_END_MS = 100;
const CTRL_C = 3;
const MOST_QUESTION_LINES = 10;

export interface ScannerOptions {
  input: NodeJS.ReadStream;
  /** "list" is a pipe or a file: it answers no prompt, and its units wait their turn. "live" is drawn by `lines`. */
  kind: "list" | "terminal" | "live";
  say(text: string): void;
  redraw(): void;
  /** Ctrl-C, on a terminal that does not make it a signal. */
  interrupt(): void;
}

/**
 * A station's standard input, which the barcode scanner and the keyboard share. Changing a terminal's mode blocks while
 * it is paused, so make it and close it only while nothing is on.
 */
export class Scanner {
  /** Resolves at the end of the input. */
  readonly ended: Promise<void>;
  readonly #station: Station;
  readonly #options: ScannerOptions;
  readonly #lines: Interface;
  readonly #announced = new WeakSet<OpenPrompt>();
  #closed = false;
  /** The slot that the next serial number is for. */
  #slot: string | undefined;
  /** The question that has its turn, and whether it can be seen yet. */
  #turn: { prompt: OpenPrompt; shown: boolean } | undefined;
  #lastLineAt = -Infinity;
  /** The line that is being typed was begun before the question that is shown now. */
  #begunEarlier = false;
  /** The line that named the slot could as well have been meant as an answer. */
  #slotInDoubt = false;

  constructor(station: Station, options: ScannerOptions) {
    const { input, kind, say, redraw, interrupt } = options;
    this.#station = station;
    this.#options = options;
    // Cut off from the terminal, readline only edits the line: it neither echoes nor changes the mode.
    const keys = new PassThrough();
    this.#lines = createInterface({ input: keys, terminal: kind === "live", historySize: 0, crlfDelay: LINE_END_MS });
    this.#lines
      .on("line", (line) => this.#read(line))
      .on("SIGINT", () => undefined)
      .on("SIGTSTP", () => say("Ctrl-Z is ignored: a paused benchseq could not watch the bench. Ctrl-C stops it."));
    this.ended = new Promise<void>((resolve) => this.#lines.once("close", resolve)).then(() => {
      this.#closed = true;
    });
    input.on("error", () => keys.end()).on("end", () => keys.end());
    if (kind === "live") input.setRawMode(true);
    input.on("data", (bytes: Buffer) => {
      // It must work after Ctrl-D too, when readline has stopped.
      if (kind === "live" && bytes.includes(CTRL_C)) interrupt();
      if (!this.#closed) keys.write(bytes);
      if (this.#lines.line === "") this.#begunEarlier = false;
      if (kind === "live") redraw();
    });
    station.watch({ changed: () => (kind === "list" ? this.#announce() : this.#nextTurn()) });
  }

  /** The question or the scan field, with what has been typed. */
  lines(output: Output): string[] {
    if (this.#options.kind !== "live" || this.#closed) return [];
    const prompt = this.#turn?.shown && (this.#slot === undefined || this.#slotInDoubt) ? this.#turn.prompt : undefined;
    const typed = `> ${printable(this.#lines.line).slice(6 - output.columns)}_`;
    if (!prompt) return [this.#invitation(), typed];
    const question = wrapped(questionLine(prompt.question), output, "yellow", MOST_QUESTION_LINES);
    return [...wrapped(prompt.problem ?? null, output, "red"), ...question, typed];
  }

  close(): void {
    const { input, kind } = this.#options;
    this.#lines.close();
    if (kind === "live" && !input.destroyed) input.setRawMode(false);
    input.destroy();
  }

  #invitation(): string {
    if (this.#slot !== undefined) return `Scan the unit for slot ${printable(this.#slot)}, or press Enter to go back.`;
    if (this.#station.slotNames.length > 1) return "Scan a slot, then its unit. Or type: stop SLOT";
    return this.#station.state.slots[0]?.state === "idle" ? "Scan the next unit." : "To stop this unit, type: stop";
  }

  #read(line: string): void {
    const text = trimSerial(line);
    const isLineEnd = text === "" && performance.now() - this.#lastLineAt < LINE_END_MS;
    this.#lastLineAt = performance.now();
    if (isLineEnd) return;
    const prompt = this.#turn?.shown ? this.#turn.prompt : undefined;
    if (prompt) this.#readBeside(prompt, text);
    else this.#scan(text);
    this.#begunEarlier = false;
  }

  /** A line that comes while a question is shown. */
  #readBeside(prompt: OpenPrompt, text: string): void {
    const { say } = this.#options;
    const mayAnswer = fits(prompt.question, text);
    if (text.startsWith("=")) this.#answer(prompt, trimSerial(text.slice(1)));
    else if (this.#slot !== undefined && !this.#slotInDoubt) this.#scan(text);
    else if (this.#station.isScan(text, prompt.id)) {
      if (mayAnswer && !/^stop\b/i.test(text)) say(`${text} was taken for a scan. To answer with it, type: =${text}`);
      this.#scan(text);
      this.#slotInDoubt = mayAnswer;
    } else if (this.#slot === undefined) this.#answer(prompt, text);
    else {
      // It may be a second try at the answer, which must not power a slot, or a label, which must not be judged.
      this.#slot = undefined;
      if (text !== "") say(`${text} could be an answer or a unit, so nothing was done. Answer, or type: SLOT SERIAL`);
    }
  }

  #scan(text: string): void {
    const { kind } = this.#options;
    this.#slotInDoubt = false;
    const { slot, done } = this.#station.scan(text, this.#slot, kind === "list");
    // Enter takes a slot back that was named by mistake.
    this.#slot = text === "" && kind !== "list" ? undefined : slot;
    done.catch(onlyRefusal);
  }

  #answer({ id }: OpenPrompt, answer: string): void {
    this.#slot = undefined;
    try {
      if (this.#begunEarlier) this.#station.prompts.doubt(id, "That was typed before this question. Answer it again.");
      this.#station.prompts.answer(id, answer);
    } catch (error) {
      onlyRefusal(error);
      if (this.#options.kind === "terminal") this.#options.say((error as Error).message);
    }
  }

  /** With no terminal to take turns on, a timeout must not wait for a browser that may never come. */
  #announce(): void {
    for (const prompt of this.#station.prompts.all) {
      if (this.#announced.has(prompt)) continue;
      this.#announced.add(prompt);
      this.#options.say(`${questionLine(prompt.question)}  Answer on the page.`);
      prompt.shown();
    }
  }

  #nextTurn(): void {
    const [prompt] = this.#station.prompts.all;
    if (prompt === this.#turn?.prompt) return;
    const turn = prompt && { prompt, shown: false };
    this.#turn = turn;
    if (!turn) return;
    // What was typed before the question must be read before it, even after a stall.
    setTimeout(async () => {
      await setImmediate();
      if (this.#turn !== turn) return;
      turn.shown = true;
      this.#begunEarlier = this.#lines.line !== "";
      if (this.#options.kind === "terminal") this.#options.say(`${questionLine(prompt.question)} >`);
      this.#options.redraw();
      prompt.shown();
    }, TYPE_AHEAD_MS);
  }
}
