// Everything that crosses the ports: writing it down, and playing it back.
import type { Listener, Transport } from "../../bus/transport.js";
import type { Clock } from "../../core/clock.js";
import { BenchseqError, messageOf } from "../../core/errors.js";

/** ">" was sent and "<" received, as text or in hex. For a port that was "lost" or "unopened", `data` is the reason. */
export const HAPPENINGS = [">", "<", "lost", "unopened"] as const;

export type Frame = [ms: number, bus: string, what: (typeof HAPPENINGS)[number], data: string];

const HEX = /^[\dA-F]{2}( [\dA-F]{2})*$/;

function spell(bytes: Uint8Array): string {
  const text = Buffer.from(bytes).toString("latin1");
  if (/^[ -~\r\n]+$/.test(text) && !HEX.test(text)) return text;
  return Buffer.from(bytes)
    .toString("hex")
    .toUpperCase()
    .replace(/..(?!$)/g, "$& ");
}

function bytesOf(data: string): Uint8Array {
  return HEX.test(data) ? Buffer.from(data.replaceAll(" ", ""), "hex") : Buffer.from(data, "latin1");
}

export class Recorder {
  readonly frames: Frame[] = [];
  readonly #clock: Clock;
  readonly #startedAt: number;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#startedAt = clock.now();
  }

  readonly tap = (bus: string, port: Transport): Transport => {
    const note = (what: Frame[2], data: string): void =>
      void this.frames.push([Math.round((this.#clock.now() - this.#startedAt) * 10) / 10, bus, what, data]);
    return async (listener) => {
      const connection = await port({
        data(bytes): void {
          note("<", spell(bytes));
          listener.data(bytes);
        },
        closed(reason): void {
          note("lost", reason);
          listener.closed(reason);
        },
      }).catch((error) => {
        note("unopened", messageOf(error));
        throw error;
      });
      return {
        write(bytes): void {
          note(">", spell(bytes));
          connection.write(bytes);
        },
        close: () => connection.close(),
      };
    };
  };

  /** From each request since the frame `first` to the last byte that followed it. */
  replyTimes(first: number): number[] {
    const times = new Map<number, number>();
    let sentAt: number | undefined;
    for (const [ms, , what] of this.frames.slice(first)) {
      if (what === ">") sentAt = ms;
      else if (what === "<" && sentAt !== undefined) times.set(sentAt, ms - sentAt);
    }
    return [...times.values()];
  }
}

/** Stands in for the ports. It answers each request as the instrument did, for as long as the requests are the same. */
export class Player {
  /** Words for the first request that was not the recorded one. */
  departure: string | undefined;
  readonly #frames: readonly Frame[];
  readonly #clock: Clock;
  #next = 0;

  constructor(frames: readonly Frame[], clock: Clock) {
    this.#frames = frames;
    this.#clock = clock;
  }

  /** How many recorded requests have not been made. */
  get unasked(): number {
    return this.#frames.slice(this.#next).filter(([, , what]) => what === ">").length;
  }

  transport(bus: string): Transport {
    return async (listener) => {
      const [, , what, reason = ""] = this.#frames[this.#next] ?? [];
      if (what === "unopened") {
        this.#next++;
        throw new BenchseqError("LINK", reason);
      }
      let open = true;
      const hears: Listener = {
        data: (bytes) => void (open && listener.data(bytes)),
        closed: (why) => void (open && listener.closed(why)),
      };
      // Whatever was waiting in the port.
      this.#playReplies(this.#frames[this.#next]?.[0] ?? 0, hears);
      return {
        write: (bytes) => this.#answer(bus, spell(bytes), hears),
        close: async () => {
          open = false;
        },
      };
    };
  }

  #answer(bus: string, sent: string, listener: Listener): void {
    if (this.departure) return;
    const [sentAt = 0, recordedBus, what, recorded] = this.#frames[this.#next] ?? [];
    if (what === ">" && recordedBus === bus && recorded === sent) {
      this.#next++;
      this.#playReplies(sentAt, listener);
      return;
    }
    const expected = what === ">" ? JSON.stringify(recorded) : "no request";
    this.departure = `At frame ${this.#next + 1} the trace has ${expected}, but benchseq sent ${JSON.stringify(sent)}.`;
  }

  #playReplies(since: number, listener: Listener): void {
    for (let frame = this.#frames[this.#next]; frame; frame = this.#frames[++this.#next]) {
      const [ms, , what, data] = frame;
      if (what !== "<" && what !== "lost") return;
      const play = (): void => (what === "<" ? listener.data(bytesOf(data)) : listener.closed(data));
      this.#clock.at(this.#clock.now() + ms - since, play);
    }
  }
}
