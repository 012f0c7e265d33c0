import { type Request, sameBytes } from "../protocol/request.js";

/** A paced device is asked so seldom that only a frame this soon after another can be its repeat. */
const PACED_WITHIN_MS = 200;

/** Notices a frame that a repeater may have sent twice, the second time in the place of another request's reply. */
export class Repeats {
  readonly #withinMs: number;
  readonly #lastOf = new WeakMap<Request<unknown>, Uint8Array>();
  #last: { request: Request<unknown>; frame: Uint8Array; at: number } | undefined;

  constructor(paceMs: number) {
    this.#withinMs = paceMs > 0 ? PACED_WITHIN_MS : Infinity;
  }

  /** True if `frame` is the one that another request has just got, and not what this one got last. */
  suspects(request: Request<unknown>, frame: Uint8Array, now: number): boolean {
    const last = this.#last;
    const own = this.#lastOf.get(request);
    this.#last = { request, frame, at: now };
    const follows = last && last.request !== request && now - last.at <= this.#withinMs && sameBytes(last.frame, frame);
    if (follows && !sameBytes(last.request.bytes, request.bytes) && !(own && sameBytes(own, frame))) return true;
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
