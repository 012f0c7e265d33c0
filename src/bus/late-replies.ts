import { type Request, sameBytes } from "../protocol/request.js";
import type { StationRules } from "./station.js";

/** A reply may turn up this long after its timeout, even behind those to later requests. */
const STRAY_FOR = { timeouts: 4, leastMs: 5000 };

/** Where a probe can settle the matter, nothing is lost by allowing for far later ones. */
const PROBED_PATIENCE = 12;

/** The same frame again within this time is a repeat, and no second reply. */
const REPEAT_WITHIN_MS = 250;

interface Owed {
  request: Request<unknown>;
  since: number;
}

/**
 * The replies that a device may still send. Replies carry no serial number, so a late one would answer the next request
 * of the same shape. But a device answers in order: a reply settles the earliest request that it fits, and all before.
 * So a request goes out only once nothing of its shape is owed. (For a device that does not, see `Seat.mayBeStray`.)
 * An untagged reply cannot even be recognised, so it stays owed until a later probe has been answered: the fence.
 */
export class LateReplies {
  readonly strayForMs: number;
  readonly #probes: readonly Request<unknown>[];
  /** The one probe of a device that has no other: its identity. */
  readonly #fence: Request<unknown> | undefined;
  /** Oldest first. */
  #owed: Owed[] = [];
  /** False while the device may be one that ignores its probes. Only time settles what such a one owes. */
  #answersProbes: boolean;
  /** Until a probe has been answered, the port's last owner may be owed a reply. */
  #fenced = false;
  #overheard: { frame: Uint8Array; at: number } | undefined;

  constructor({ probes, guessedProbe, timeoutMs }: StationRules) {
    this.#probes = guessedProbe ? [guessedProbe] : probes;
    this.#fence = probes.length === 1 ? probes[0] : undefined;
    this.#answersProbes = probes.length > 0;
    this.strayForMs = Math.max(STRAY_FOR.leastMs, STRAY_FOR.timeouts * timeoutMs);
  }

  get owesNothing(): boolean {
    return this.#owed.length === 0;
  }

  isProbe({ shape }: Request<unknown>): boolean {
    return this.#probes.some((probe) => probe.shape === shape);
  }

  isGuess(request: Request<unknown>): boolean {
    return !this.#answersProbes && this.isProbe(request);
  }

  /** The probe whose reply would settle the most. */
  bestProbe(): Request<unknown> | undefined {
    const reach = ({ shape }: Request<unknown>): number => {
      const index = this.#owed.findIndex(({ request }) => request.shape === shape);
      return index < 0 ? this.#owed.length : index;
    };
    return this.#probes.toSorted((a, b) => reach(b) - reach(a))[0];
  }

  /** True if a late reply could be taken for that to `request`. With `ownWillDo`, one to the very same may. */
  clashes(request: Request<unknown>, ownWillDo: boolean, now: number): boolean {
    if (request.untagged && !this.#fenced) return true;
    // A late reply to a fence says the same as a fresh one, and nothing else could settle it.
    if (this.owesNothing || request.shape === this.#fence?.shape) return false;
    this.#owed = this.#owed.filter((owed) => owed.request.untagged || now < owed.since + this.#patienceMs);
    return this.#clashing(request, ownWillDo).length > 0;
  }

  /** When `request` can go on, by itself or with a probe first. A probe that is only a guess is tried once. */
  readyAt(request: Request<unknown>, ownWillDo: boolean): number {
    const latest = this.#answersProbes || this.owesNothing ? undefined : this.#clashing(request, ownWillDo).at(-1);
    if (!latest || (this.#probes.length > 0 && this.#owed.at(-1) === latest)) return 0;
    return latest.since + this.#patienceMs;
  }

  owe(request: Request<unknown>, now: number): void {
    this.#owed.push({ request, since: now });
  }

  /** Takes the frame that came for `request`. False if it may belong to an earlier request for something else. */
  answered(request: Request<unknown>, frame: Uint8Array, now: number): boolean {
    const earlier = this.#settle(frame);
    if (earlier) this.owe(request, now);
    else this.#owed = [];
    const own = !earlier || sameBytes(earlier.bytes, request.bytes);
    if (own && this.isProbe(request)) this.#answersProbes = this.#fenced = true;
    return own;
  }

  /** Looks for late replies in bytes that answered no request. True if there was one. */
  overhear(bytes: Uint8Array, now: number): boolean {
    let from = 0;
    for (let next = this.#firstIn(bytes, from); next; next = this.#firstIn(bytes, from)) {
      const frame = bytes.subarray(next.start, next.end);
      const last = this.#overheard;
      from = next.end;
      this.#overheard = { frame, at: now };
      if (last && now - last.at < REPEAT_WITHIN_MS && sameBytes(last.frame, frame)) continue;
      // A copy of a request may be its echo.
      if (!this.#owed.some(({ request }) => sameBytes(request.bytes, frame))) this.#settle(frame);
    }
    return from > 0;
  }

  get #patienceMs(): number {
    return this.strayForMs * (this.#answersProbes ? PROBED_PATIENCE : 1);
  }

  #clashing({ shape, bytes }: Request<unknown>, ownWillDo: boolean): Owed[] {
    return this.#owed.filter(
      ({ request }) => request.shape === shape && !(ownWillDo && sameBytes(request.bytes, bytes)),
    );
  }

  #firstIn(bytes: Uint8Array, from: number): { start: number; end: number } | undefined {
    const found = this.#owed.flatMap(({ request }) => (request.untagged ? [] : (request.find(bytes, from) ?? [])));
    return found.sort((a, b) => a.start - b.start)[0];
  }

  /** Gives the request that `frame` settles, if any. */
  #settle(frame: Uint8Array): Request<unknown> | undefined {
    const index = this.#owed.findIndex(({ request }) => !request.untagged && request.find(frame, 0));
    return this.#owed.splice(0, index + 1).at(-1)?.request;
  }
}
