import { messageOf, type Problem } from "../core/errors.js";
import type { Catalogue } from "../record/catalogue.js";
import type { RunEntry } from "../record/entry.js";
import { readJournal } from "../record/journal-reader.js";
import { isSealed } from "../record/seal.js";
import { checkSealedFiles, readSeal } from "../record/sealed-files.js";
import { fits, parseFilter, type RunFilter } from "../record/selection.js";
import { type Characteristic, type Digest, Digester } from "./digest.js";

/** While one journal is on its way from the disk, another is worked through. */
const AT_ONCE = 8;

export interface LotFilter extends RunFilter {
  /** Counts simulated runs too. */
  simulated?: boolean;
}

export interface LotRun extends RunEntry {
  digest: Digest;
}

/** The stuff of a lot, from a folder or from the database. */
export class Gathering {
  /** Those that fit the filter, whatever their verdict. */
  readonly runs: LotRun[] = [];
  /** Others, which at least include every run of the same units. They tell a retest from a first attempt. */
  others: RunEntry[] = [];
  damaged: Problem[] = [];
  simulatedLeftOut = 0;
  readonly #characteristics = new Map<string, Characteristic>();

  add(entry: RunEntry, digest: Digest): void {
    // Thousands of runs share a few characteristics, which would otherwise take most of the memory.
    for (const taken of digest.values) {
      const key = Object.values(taken.of).join("\0");
      taken.of = this.#characteristics.get(key) ?? taken.of;
      this.#characteristics.set(key, taken.of);
    }
    this.runs.push({ ...entry, digest });
  }
}

/** Throws `INVALID_INPUT` if the filter makes no sense. */
export async function gatherFolder(catalogue: Catalogue, filter: LotFilter): Promise<Gathering> {
  const criteria = parseFilter(filter);
  const { runs, unreadable } = await catalogue.list();
  const gathering = new Gathering();
  const wanted: RunEntry[] = [];
  for (const run of runs) {
    if (!fits(run, criteria)) gathering.others.push(run);
    else if (run.simulated && !filter.simulated) gathering.simulatedLeftOut++;
    else wanted.push(run);
  }
  const queue = wanted.values();
  async function work(): Promise<void> {
    for (const run of queue) {
      try {
        gathering.add(...(await read(run)));
      } catch (error) {
        unreadable.push({ file: run.record, message: messageOf(error) });
      }
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  gathering.damaged = unreadable.sort((a, b) => String(a.file).localeCompare(String(b.file)));
  return gathering;
}

async function read(listed: RunEntry): Promise<[RunEntry, Digest]> {
  const { record, verdict } = listed;
  const sealed = isSealed(record);
  if (sealed) checkSealedFiles(record, readSeal(record));
  const digester = new Digester();
  for await (const events of readJournal(record)) for (const event of events) digester.add(event);
  const entry = digester.entry(record);
  if (!entry && (sealed || (verdict !== "running" && verdict !== "unclosed"))) {
    throw new Error("Its journal has lost its end.");
  }
  return [entry ?? listed, digester.digest];
}
