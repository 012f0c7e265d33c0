// What a dirty line and a cheap adapter do to a reply on its way to the host.

import type { Random } from "../core/random.js";
import type { Agenda } from "./agenda.js";
import type { Fault, FaultKind } from "./config/config.js";
import type { Unit } from "./unit.js";

/** Bytes that reach the host together. */
export interface Delivery {
  bytes: Uint8Array;
  at: number;
}

const PIECE_GAP_MS = 16;
const MOST_PIECES = 3;

/** A CRC-16 is sure to notice this many. */
const MOST_FLIPPED_BITS = 3;

/** A late reply misses the host's timeout by between these shares of it. */
const LATENESS = { least: 0.02, most: 0.9 };

export class ReplyFaults {
  readonly #faults: readonly Fault[];
  readonly #units: readonly Unit[];
  readonly #agenda: Agenda;
  readonly #random: Random;

  constructor(faults: readonly Fault[], units: readonly Unit[], agenda: Agenda, random: Random) {
    this.#faults = faults;
    this.#units = units;
    this.#agenda = agenda;
    this.#random = random;
  }

  strikes(kind: FaultKind, unit: Unit): boolean {
    const elapsedMs = this.#agenda.now - this.#agenda.startedAt;
    for (const fault of this.#faults) {
      if (fault.kind !== kind || elapsedMs < fault.fromMs || elapsedMs >= fault.untilMs) continue;
      if (fault.devices.includes(unit.device.name) && this.#random() < fault.chance) return true;
    }
    return false;
  }

  /** What the host gets of a reply, and when. */
  deliveries(unit: Unit, reply: Uint8Array, requestEnd: number, replyEnd: number): Delivery[] {
    if (this.#faults.length === 0) return [{ bytes: reply, at: replyEnd }];
    const stranger = this.strikes("otherAddress", unit)
      ? [{ bytes: this.#fromStranger(unit, reply), at: replyEnd }]
      : [];
    if (this.strikes("missing", unit)) return stranger;

    let bytes = reply;
    if (this.strikes("corrupt", unit)) bytes = this.#corrupted(bytes);
    if (this.strikes("cutOff", unit)) bytes = bytes.subarray(0, 1 + this.#below(bytes.length - 1));
    if (this.strikes("zeros", unit)) bytes = this.#amongZeros(bytes);
    if (this.strikes("late", unit))
      return [...stranger, { bytes, at: Math.max(replyEnd, this.#late(unit, requestEnd)) }];
    const pieces = this.strikes("pieces", unit) ? this.#inPieces(bytes) : [bytes];
    return [...stranger, ...pieces.map((piece, index) => ({ bytes: piece, at: replyEnd + index * PIECE_GAP_MS }))];
  }

  #below(limit: number): number {
    return Math.floor(this.#random() * limit);
  }

  #late({ device }: Unit, requestEnd: number): number {
    const timeoutMs = device.timeoutMs ?? device.model.rules(device).timeoutMs;
    return requestEnd + timeoutMs * (1 + LATENESS.least + (LATENESS.most - LATENESS.least) * this.#random());
  }

  #corrupted(reply: Uint8Array): Uint8Array {
    const bytes = Uint8Array.from(reply);
    const bits = Array.from({ length: 1 + this.#below(MOST_FLIPPED_BITS) }, () => this.#below(bytes.length * 8));
    for (const bit of new Set(bits)) bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) ^ (1 << (bit & 7));
    return bytes;
  }

  #amongZeros(bytes: Uint8Array): Uint8Array {
    const where = ["before", "after", "both"][this.#below(3)];
    return Uint8Array.from([...(where === "after" ? [] : [0]), ...bytes, ...(where === "before" ? [] : [0])]);
  }

  #inPieces(bytes: Uint8Array): Uint8Array[] {
    const cuts = Array.from({ length: MOST_PIECES - 1 }, () => 1 + this.#below(bytes.length - 1));
    const edges = [...new Set([0, ...cuts, bytes.length])].sort((a, b) => a - b);
    return edges.slice(1).map((end, index) => bytes.subarray(edges[index], end));
  }

  /** A sound reply of the same shape, with other values, from an address that the bench does not have. */
  #fromStranger(unit: Unit, reply: Uint8Array): Uint8Array {
    let address = 1;
    while (this.#units.some((other) => other.address === address)) address++;
    return unit.asStranger(reply, address, (limit) => this.#below(limit));
  }
}
