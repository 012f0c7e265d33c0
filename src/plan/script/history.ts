import { deflateSync, inflateSync } from "node:zlib";
import type { ToSandbox } from "./messages.js";

const TURNS_PER_PACK = 500;

/** All that a script has been told. Told the same again, it comes to the same place. A burn-in has millions of turns. */
export class History {
  readonly #packs: Buffer[] = [];
  #latest: string[] = [];

  add(turn: ToSandbox): void {
    if (this.#latest.push(JSON.stringify(turn)) < TURNS_PER_PACK) return;
    // The copy lets go of zlib's much larger buffer.
    this.#packs.push(Buffer.from(deflateSync(`[${this.#latest.join()}]`)));
    this.#latest = [];
  }

  *[Symbol.iterator](): Generator<ToSandbox> {
    for (const pack of this.#packs) yield* JSON.parse(inflateSync(pack).toString());
    for (const turn of this.#latest) yield JSON.parse(turn);
  }
}
