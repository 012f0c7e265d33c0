// The unit's own serial port: a stream of text that may come and go with the unit's power.
import type { Connection, Transport } from "../bus/transport.js";
import type { Cancellation } from "../core/cancellation.js";
import { type Clock, sleep } from "../core/clock.js";
import { hasCode, messageOf } from "../core/errors.js";

const REOPEN_EVERY_MS = 100;

/** Of what no step has looked at, this many characters are kept: the latest. */
const MOST_UNREAD = 65_536;

/** Listens for the length of a run, and opens the port whenever it is there. */
export class ConsolePort {
  /** What has come, and has not been taken. */
  unread = "";
  /** When the last byte came, or the port opened. */
  heardAt = -Infinity;
  /** Why the port is not open, if it is not. */
  trouble: string | undefined = "It has not opened yet.";
  #tried = (): void => undefined;
  /** Resolves once the port has opened, or has failed to. */
  readonly tried = new Promise<void>((resolve) => {
    this.#tried = resolve;
  });
  #omitted = 0;
  #connection: Connection | undefined;

  constructor(
    private readonly connect: Transport,
    private readonly clock: Clock,
  ) {}

  /** Resolves once `life` is cancelled. */
  async listen(life: Cancellation): Promise<void> {
    try {
      for (;;) {
        await this.#session(life);
        await sleep(this.clock, REOPEN_EVERY_MS, life);
      }
    } catch (error) {
      if (!hasCode(error, "CANCELLED")) throw error;
    }
  }

  write(text: string): void {
    this.#connection?.write(new TextEncoder().encode(text));
  }

  /** Takes the start of what is unread, with the number of bytes that were dropped before it. */
  take(length = this.unread.length): { output: string; omitted?: number } {
    const taken = { output: this.unread.slice(0, length), omitted: this.#omitted || undefined };
    this.unread = this.unread.slice(length);
    this.#omitted = 0;
    return taken;
  }

  async #session(life: Cancellation): Promise<void> {
    const decoder = new TextDecoder();
    let closed = (_reason: string): void => undefined;
    const lost = new Promise<string>((resolve) => {
      closed = resolve;
    });
    try {
      life.throwIfCancelled();
      this.#connection = await this.connect({
        data: (bytes) => this.#hear(decoder.decode(bytes, { stream: true })),
        closed,
      });
      this.trouble = undefined;
      this.heardAt = this.clock.now();
      this.#tried();
      this.trouble = `It closed: ${await life.race(lost)}.`;
    } catch (error) {
      if (!hasCode(error, "LINK") && !hasCode(error, "PORT_BUSY")) throw error;
      this.trouble = messageOf(error);
    } finally {
      this.#tried();
      const connection = this.#connection;
      this.#connection = undefined;
      await connection?.close();
    }
  }

  #hear(text: string): void {
    this.heardAt = this.clock.now();
    this.unread += text;
    const excess = this.unread.length - MOST_UNREAD;
    if (excess <= 0) return;
    this.#omitted += Buffer.byteLength(this.unread.slice(0, excess));
    this.unread = this.unread.slice(excess);
  }
}
