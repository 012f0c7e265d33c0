import { type Found, indexOfBytes, type Request } from "../protocol/request.js";

/** How many replies in a row must come with no echo in front: at the start, and once there has been one. */
const REPLIES_NEEDED = { atFirst: 2, afterEcho: 3 };

/** A reply that has room for a damaged echo in front of it proves less. */
const WEIGHT_WITH_ROOM = 0.5;

/** Bytes lost from an echo, or stray ones beside it, that do not change the picture. */
const SLACK_BYTES = 3;

const ownReplies = new WeakMap<Request<unknown>, boolean>();

/** True for a request whose echo would read as its reply: a Modbus 0x06, or a read in a text protocol. */
function passesForReply(request: Request<unknown>): boolean {
  let passes = ownReplies.get(request);
  if (passes === undefined) {
    passes = request.find(request.bytes, 0) !== undefined;
    ownReplies.set(request, passes);
  }
  return passes;
}

function carriesValue(found: Found<unknown>): boolean {
  return "value" in found && found.value !== undefined;
}

/** What is not "sure" may be an echo, with the reply still to come. */
export interface Sighting<T> {
  found: Found<T>;
  is: "sure" | "likely" | "unlikely";
}

/** Finds replies behind an adapter that may hand each request back, and keeps learning whether this one does. */
export class EchoFilter {
  /** The replies with no echo that are still needed before a lone copy of a request can count as its reply. */
  #doubt: number;
  /** The last request came back whole. */
  #echoes: boolean;
  /** There has been something like an echo on this connection, so one may come again. */
  #suspected: boolean;
  /** An echo has come and gone, so no number of replies will settle the doubt. */
  #flickers = false;
  /** A reading has come that looked like its own request. Most units never send such a one. */
  #metLoneCopy = false;

  constructor(configured?: boolean) {
    this.#echoes = this.#suspected = configured === true;
    this.#doubt = configured === undefined ? REPLIES_NEEDED.atFirst : Number(configured) * REPLIES_NEEDED.afterEcho;
  }

  /** The reply to `request` among all that has come since. `early` means sooner than this device ever replies. */
  find<T>(request: Request<T>, received: Uint8Array, early: boolean): Sighting<T> | undefined {
    const first = request.find(received, 0);
    if (!first) return undefined;
    const copy = indexOfBytes(received, request.bytes);
    const alike = passesForReply(request);
    // A reply's data could hold the request's bytes, and its start could complete them.
    if (copy < 0 || (!alike && first.start < copy + request.bytes.length)) {
      // A damaged echo can pass for a value.
      const inEchosPlace = alike && this.#echoes && first.start < request.bytes.length - SLACK_BYTES;
      const found = inEchosPlace ? request.find(received, first.end) : first;
      if (!found) return { found: first, is: "likely" };
      this.#cameAlone(found, request);
      return { found, is: "sure" };
    }
    const second = request.find(received, copy + request.bytes.length);
    if (second) {
      this.#echoes = this.#suspected = true;
      this.#doubt = REPLIES_NEEDED.afterEcho;
      return { found: second, is: "sure" };
    }
    this.#metLoneCopy = true;
    // A write is read back, so where nothing can tell, its acknowledgement gets the benefit of the doubt.
    if (this.#doubt > 0 && (carriesValue(first) || !this.#flickers)) return { found: first, is: "unlikely" };
    return { found: first, is: this.#suspected || early || carriesValue(first) ? "likely" : "sure" };
  }

  /** A likely reply has been taken, since no other followed it. */
  took(found: Found<unknown>, request: Request<unknown>, received: Uint8Array): void {
    if (indexOfBytes(received, request.bytes) < 0) this.#cameAlone(found, request);
    // A pulled cable can turn into an echo, and would then read as zeros for ever.
    else if (carriesValue(found)) this.#doubt = WEIGHT_WITH_ROOM;
  }

  /** True if it takes another reply to tell the one to `request` from its echo. Each reply brings that nearer. */
  wouldDoubt(request: Request<unknown>): boolean {
    const expectsCopy = request.functionCode !== 0 || this.#metLoneCopy;
    return this.#doubt > 0 && !this.#echoes && expectsCopy && passesForReply(request);
  }

  /** For a request that timed out: true if more came than its echo and a little noise. */
  heardMore(request: Request<unknown>, received: Uint8Array): boolean {
    const echoed = this.#echoes || indexOfBytes(received, request.bytes) >= 0;
    return received.length > (echoed ? request.bytes.length : 0) + SLACK_BYTES;
  }

  #cameAlone(found: Found<unknown>, request: Request<unknown>): void {
    const hasRoom = found.start >= request.bytes.length - SLACK_BYTES;
    this.#flickers ||= this.#echoes;
    this.#echoes = false;
    this.#suspected ||= hasRoom;
    this.#doubt = Math.max(0, this.#doubt - (hasRoom ? WEIGHT_WITH_ROOM : 1));
  }
}
