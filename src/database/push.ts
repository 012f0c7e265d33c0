import { BenchseqError, messageOf, type Problem } from "../core/errors.js";
import type { Catalogue } from "../record/catalogue.js";
import type { RunEntry } from "../record/entry.js";
import { isSealed } from "../record/seal.js";
import { checkSealedFiles, readSeal } from "../record/sealed-files.js";
import { BadData, CONNECTIONS, type Database, storable } from "./database.js";
import { migrate } from "./schema.js";
import { refuseAnother, storeRecord } from "./store.js";

const IDS_AT_ONCE = 1000;
/** A refused record may only have been half copied into the folder. */
const RETRY_REFUSED_MS = 30_000;

export interface Round {
  added: number;
  known: number;
  /** They go once they are sealed. */
  unsealed: number;
  /** Those that no earlier round has told of. */
  refused: Problem[];
  /** What cut the round short. */
  failure?: BenchseqError;
}

/** Copies a folder's sealed records. It writes nothing to the folder: what is done, the database knows. */
export class Pusher {
  readonly #stored = new Set<string>();
  readonly #refused = new Map<string | undefined, { message: string; at: number }>();

  constructor(
    readonly catalogue: Catalogue,
    readonly database: Database,
  ) {}

  /** Pushes whatever is not there yet. After `signal`, it only finishes the records that it has begun. */
  async round(signal?: AbortSignal): Promise<Round> {
    const round: Round = { added: 0, known: 0, unsealed: 0, refused: [] };
    try {
      await migrate(this.database);
      const { runs, unreadable } = await this.catalogue.list();
      for (const problem of unreadable) this.#refuse(problem, round);
      const waiting = runs.filter(({ record }) => this.#isDue(record));
      const sealed = waiting.filter(({ record }) => isSealed(record));
      round.unsealed = waiting.length - sealed.length;
      for (let from = 0; from < sealed.length && !signal?.aborted; from += IDS_AT_ONCE) {
        await this.#push(sealed.slice(from, from + IDS_AT_ONCE), round, signal);
      }
    } catch (error) {
      if (!(error instanceof BenchseqError)) throw error;
      // The server may come back from a backup, without its latest records.
      this.#stored.clear();
      round.failure = error;
    }
    return round;
  }

  #isDue(record: string): boolean {
    const refusedAt = this.#refused.get(record)?.at ?? Number.NEGATIVE_INFINITY;
    return !this.#stored.has(record) && this.catalogue.clock.now() - refusedAt >= RETRY_REFUSED_MS;
  }

  async #push(runs: readonly RunEntry[], round: Round, signal?: AbortSignal): Promise<void> {
    const rows = await this.database.query<{ id: string; seal_sha256: string }>(
      "select id, seal_sha256 from benchseq.stored_runs where id = any($1)",
      [runs.map(({ id }) => storable(id))],
    );
    const seals = new Map(rows.map((row) => [row.id, row.seal_sha256]));
    const queue = runs.values();
    let failure: BenchseqError | undefined;
    const work = async (): Promise<void> => {
      for (const { id, record } of queue) {
        if (failure || signal?.aborted) return;
        try {
          const seal = readSeal(record);
          checkSealedFiles(record, seal);
          if (seals.has(id)) refuseAnother(id, seals.get(id), seal);
          const added = !seals.has(id) && (await storeRecord(this.database, record, seal));
          round[added ? "added" : "known"]++;
          this.#stored.add(record);
        } catch (error) {
          if (error instanceof BenchseqError && !(error instanceof BadData)) failure ??= error;
          else this.#refuse({ file: record, message: messageOf(error) }, round);
        }
      }
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, work));
    if (failure) throw failure;
  }

  #refuse(problem: Problem, round: Round): void {
    if (this.#refused.get(problem.file)?.message !== problem.message) round.refused.push(problem);
    this.#refused.set(problem.file, { message: problem.message, at: this.catalogue.clock.now() });
  }
}
