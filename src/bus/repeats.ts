import { type Request, sameBytes } from "../protocol/request.js";

/** A paced device is asked so seldom that only a frame this soon after another can be its repeat. */
const PACED_WITHIN_MS = 200;

/** On a quick line, one other reply may come between a frame and its repeat. */
const OVERTAKEN_WITHIN_MS = 50;

interface Heard {
  request: Request<unknown>;
  frame: Uint8Array;
  at: number;
}

/** Notices a frame that a repeater may have sent twice, the second time in the place of another request's reply. */
export class Repeats {
  readonly #withinMs: number;
  readonly #lastOf = new WeakMap<Request<unknown>, Uint8Array>();
  #last: Heard | undefined;
  #beforeLast: Heard | undefined;

  constructor(paceMs: number) {
    this.#withinMs = paceMs > 0 ? PACED_WITHIN_MS : Infinity;
  }

  /** True if `frame` is one that another request has just got, and not what this one got last. */
  suspects(request: Request<unknown>, frame: Uint8Array, now: number): boolean {
    const copies = (heard: Heard | undefined, withinMs: number): boolean =>
      heard !== undefined &&
      now - heard.at <= withinMs &&
      sameBytes(heard.frame, frame) &&
      !sameBytes(heard.request.bytes, request.bytes);
    const follows = copies(this.#last, this.#withinMs) || copies(this.#beforeLast, OVERTAKEN_WITHIN_MS);
    this.#beforeLast = this.#last;
    this.#last = { request, frame, at: now };
    const own = this.#lastOf.get(request);
    if (follows && !(own && sameBytes(own, frame))) return true;
    this.#lastOf.set(request, frame);
    return false;
  }
}

/** Follows a copy of the last line of text as it arrives. If a request cuts in, the copy's tail looks like a reply. */
export class CutRepeat {
  #frame: Uint8Array | undefined;
  #heard = 0;

  /** What is still to come of a copy that has begun. */
  get tail(): Uint8Array | undefined {
    return this.#heard > 0 ? this.#frame?.subarray(this.#heard) : undefined;
  }

  follow(frame: Uint8Array, heardSince: Uint8Array): void {
    this.#frame = frame;
    this.#heard = 0;
    this.hear(heardSince);
  }

  hear(bytes: Uint8Array): void {
    const frame = this.#frame;
    if (!frame) return;
    for (const byte of bytes)
      this.#heard = (byte === frame[this.#heard] ? this.#heard + 1 : Number(byte === frame[0])) % frame.length;
  }
}
