import { statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { messageOf, type Problem } from "../core/errors.js";
import type { Catalogue } from "../record/catalogue.js";
import type { RunEntry } from "../record/entry.js";
import { FORMAT, type JournalEvent } from "../record/events.js";
import { JOURNAL_FILE, readJournal } from "../record/journal-reader.js";
import { RESULT_FILE } from "../record/result.js";
import { isSealed } from "../record/seal.js";
import { checkSealedFiles, readSeal, sealedLines } from "../record/sealed-files.js";
import { fits, parseFilter, type RunFilter } from "../record/selection.js";
import { SUMS_FILE } from "../record/sums.js";
import { CHECKS_FILE } from "../report/files.js";
import { type Characteristic, type Digest, Digester } from "./digest.js";

/**
 * Besides the journal, the files that state a verdict and values. To read every file would take twice as long, so any other
 * is read only if it is newer than the seal.
 */
const CHECKED_FILES = [RESULT_FILE, CHECKS_FILE];
/** Most of a journal, and of no use to a lot. */
const PASSED_OVER = /^\{"t":\d+,"type":"(?:reading|step|done|held|link|alive)"/;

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
  /** The folders of runs that have ended and have no seal, so that nothing vouches for them. */
  readonly unsealed: string[] = [];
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
  for (const [index, run] of runs.entries()) {
    // The dashboard has other visitors.
    if (index % 50 === 0) await setImmediate();
    try {
      if (!fits(run, criteria)) gathering.others.push(run);
      else if (run.simulated && !filter.simulated) gathering.simulatedLeftOut++;
      else await read(run, gathering);
    } catch (error) {
      unreadable.push({ file: run.record, message: messageOf(error) });
    }
  }
  gathering.damaged = unreadable.sort((a, b) => String(a.file).localeCompare(String(b.file)));
  return gathering;
}

async function read(listed: RunEntry, into: Gathering): Promise<void> {
  const { record, verdict } = listed;
  const sealed = isSealed(record);
  const digester = new Digester();
  if (sealed) for (const event of sealedEvents(record)) digester.add(event);
  else for await (const events of readJournal(record)) for (const event of events) digester.add(event);
  const entry = digester.entry(record);
  if (!entry && (sealed || (verdict !== "running" && verdict !== "unclosed"))) {
    throw new Error("Its journal has lost its end.");
  }
  if (entry && !sealed) into.unsealed.push(record);
  into.add(entry ?? listed, digester.digest);
}

function* sealedEvents(record: string): Generator<JournalEvent> {
  const seal = readSeal(record);
  const writtenAt = (file: string): number =>
    statSync(join(record, file), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
  const sealedAt = writtenAt(SUMS_FILE);
  const doubtful = (file: string): boolean =>
    file !== JOURNAL_FILE && (CHECKED_FILES.includes(file) || writtenAt(file) > sealedAt);
  checkSealedFiles(record, seal, [...seal.sums.keys()].filter(doubtful));
  let number = 0;
  for (const line of sealedLines(record, seal)) {
    number++;
    if (PASSED_OVER.test(line)) continue;
    let event: JournalEvent;
    try {
      event = JSON.parse(line);
    } catch {
      throw new Error(`Line ${number} of ${JOURNAL_FILE} is damaged.`);
    }
    if (event.type === "start" && event.format !== FORMAT) {
      throw new Error(`It has format ${event.format}, and this benchseq reads ${FORMAT}. Upgrade benchseq.`);
    }
    yield event;
  }
}
