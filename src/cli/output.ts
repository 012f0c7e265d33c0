import { write } from "node:fs";
import { isatty } from "node:tty";
import { withoutRawControls } from "../core/text.js";

/** Beyond this, progress is dropped rather than queued for a reader that has stopped reading. */
const BACKLOG_LIMIT = 1024 * 1024;
const RETRY_MS = 20;

/**
 * Standard output or error that can neither block nor throw. Node writes to pipes and terminals synchronously, so a
 * pager or Ctrl-S would freeze the process that watches the bench.
 */
export class Output {
  readonly isTerminal: boolean;
  #queued = "";
  #writing: Promise<void> | undefined;
  #closed = false;

  constructor(readonly fd: 1 | 2) {
    this.isTerminal = isatty(fd) && process.env.TERM !== "dumb";
  }

  get columns(): number {
    return this.#stream()?.columns || 80;
  }

  get rows(): number {
    return this.#stream()?.rows || 24;
  }

  /** True while the reader is far behind: skip whatever can be skipped. */
  get congested(): boolean {
    return this.#queued.length > BACKLOG_LIMIT;
  }

  /** True once the reader has gone away. */
  get closed(): boolean {
    return this.#closed;
  }

  /** Writes text with its line breaks and colours. Pass users' text through `printable` or `JSON.stringify` first. */
  write(given: string): void {
    if (this.#closed) return;
    const text = withoutRawControls(given);
    // A Windows console shows raw UTF-8 wrongly, and Node's own stream does not block there.
    if (process.platform === "win32" && this.isTerminal) {
      this.#stream()?.write(text);
      return;
    }
    this.#queued += text;
    this.#writing ??= this.#drain();
  }

  line(text = ""): void {
    this.write(`${text}\n`);
  }

  /** Resolves once everything so far has been handed to the system. */
  async flushed(): Promise<void> {
    await this.#writing;
  }

  #stream(): NodeJS.WriteStream | undefined {
    if (!this.isTerminal) return undefined;
    return this.fd === 1 ? process.stdout : process.stderr;
  }

  async #drain(): Promise<void> {
    do {
      let bytes = Buffer.from(this.#queued);
      this.#queued = "";
      do bytes = bytes.subarray(await this.#writeSome(bytes));
      while (bytes.length > 0 && !this.#closed);
    } while (this.#queued !== "" && !this.#closed);
    this.#writing = undefined;
  }

  #writeSome(bytes: Buffer): Promise<number> {
    return new Promise((resolve) => {
      write(this.fd, bytes, (error, written) => {
        if (error?.code === "EAGAIN") return void setTimeout(resolve, RETRY_MS, 0);
        if (error) this.#closed = true;
        resolve(written);
      });
    });
  }
}

/** For results. */
export const stdout: Output = new Output(1);
/** For progress and messages. */
export const stderr: Output = new Output(2);
