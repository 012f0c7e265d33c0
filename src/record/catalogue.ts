import { lstatSync, readdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import type { Clock } from "../core/clock.js";
import { invalidInput, messageOf, type Problem, systemCode } from "../core/errors.js";
import { FailureCount, type RunEntry, readEntry } from "./entry.js";
import { JOURNAL_FILE } from "./journal-reader.js";
import { isSealed } from "./seal.js";

/** Deep enough for an archive filed by year, month and product. */
const DEEPEST = 4;

export interface Listing {
  /** Oldest first. */
  runs: RunEntry[];
  unreadable: Problem[];
}

/**
 * The records in and below a folder. It follows no links. A sealed record cannot change, so it is read only once.
 * Small files are read synchronously, which is several times quicker: never use this beside a running bench.
 */
export class Catalogue {
  readonly root: string;
  #sealed = new Map<string, RunEntry>();
  #unsealed = new Map<string, FailureCount>();

  /** Throws `INVALID_INPUT` if the folder cannot be read. */
  constructor(
    folder: string,
    readonly clock: Clock,
  ) {
    try {
      this.root = realpathSync(folder);
      readdirSync(this.root);
    } catch (error) {
      const what = systemCode(error) === "ENOENT" ? "does not exist" : `cannot be read (${messageOf(error)})`;
      throw invalidInput([{ file: folder, message: `This folder ${what}. Name the one that holds the records.` }]);
    }
  }

  async list(): Promise<Listing> {
    const listing: Listing = { runs: [], unreadable: [] };
    const sealed = new Map<string, RunEntry>();
    const unsealed = new Map<string, FailureCount>();
    for (const folder of this.#recordsIn(this.root, 0, listing.unreadable)) {
      try {
        const known = this.#sealed.get(folder);
        const final = known !== undefined || isSealed(folder);
        const failures = final ? undefined : (this.#unsealed.get(folder) ?? new FailureCount(folder));
        const entry = known ?? (await readEntry(folder, this.clock.wall(), failures));
        if (failures) unsealed.set(folder, failures);
        else sealed.set(folder, entry);
        listing.runs.push(entry);
      } catch (error) {
        listing.unreadable.push({ file: folder, message: messageOf(error) });
      }
    }
    this.#sealed = sealed;
    this.#unsealed = unsealed;
    listing.runs.sort((a, b) => compare(a.startedAt, b.startedAt) || compare(a.record, b.record));
    return listing;
  }

  *#recordsIn(folder: string, depth: number, unreadable: Problem[]): Generator<string> {
    try {
      if (this.#sealed.has(folder) || isRecord(folder)) return yield folder;
      if (depth === DEEPEST) return;
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (!entry.isDirectory() || entry.name.startsWith(".") || entry.name === "node_modules") continue;
        yield* this.#recordsIn(join(folder, entry.name), depth + 1, unreadable);
      }
    } catch (error) {
      unreadable.push({ file: folder, message: messageOf(error) });
    }
  }
}

export function isRecord(folder: string): boolean {
  return lstatSync(join(folder, JOURNAL_FILE), { throwIfNoEntry: false })?.isFile() ?? false;
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
