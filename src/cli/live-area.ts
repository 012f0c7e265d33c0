import { stripVTControlCharacters } from "node:util";
import { createLogUpdate } from "log-update";
import type { Output } from "./output.js";

/** The last lines of a terminal, drawn over again and again. */
export class LiveArea {
  readonly #update: ReturnType<typeof createLogUpdate>;
  readonly #output: Output;
  #height = 0;
  /** The newest picture that a paused terminal has missed. */
  #missed: readonly string[] | undefined;

  constructor(output: Output) {
    this.#output = output;
    // Hiding the cursor would install signal handlers that end the process. `Output` has all that is used of a stream.
    this.#update = createLogUpdate(output as unknown as NodeJS.WriteStream, { showCursor: true });
  }

  /** What does not fit the terminal is cut off. Pass users' text through `printable` first. */
  draw(all: readonly string[]): void {
    if (this.#output.paused) {
      this.#drawLater(all);
      return;
    }
    this.#missed = undefined;
    const { columns, rows } = this.#output;
    const room = Math.max(2, rows - 2);
    const lines = all.length > room ? [...all.slice(0, room - 1), `… and ${all.length - room + 1} more`] : all;
    // log-update patches the wrong lines when the height changes.
    if (lines.length !== this.#height) this.clear();
    this.#height = lines.length;
    this.#update(
      lines
        .map((line) => (stripVTControlCharacters(line).length >= columns ? `${line.slice(0, columns - 2)}…` : line))
        .join("\n"),
    );
  }

  clear(): void {
    this.#missed = undefined;
    this.#update.clear();
  }

  #drawLater(all: readonly string[]): void {
    if (!this.#missed) void this.#output.flushed().then(() => this.#missed && this.draw(this.#missed));
    this.#missed = all;
  }
}
