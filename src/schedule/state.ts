// What a schedule remembers between starts. Stored files must open in every later release, so fields may be added but
// never renamed, dropped or given another meaning without a new FORMAT and a migration.
import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as z from "zod";
import { BenchseqError, invalidInput, messageOf, systemCode } from "../core/errors.js";
import { readFile } from "../core/files.js";
import { makeFolders } from "../core/folders.js";
import { type Lock, tryLock } from "../core/lock.js";
import { pathKey } from "../core/path-key.js";
import { stateDir } from "../core/state-dir.js";
import { syncFolder, writeDurably } from "../record/durable.js";

const FORMAT = 1;

const storedSchema = z.object({
  format: z.literal(FORMAT),
  jobs: z.array(z.object({ name: z.string(), cron: z.string(), timezone: z.string(), last: z.iso.datetime() })),
});

export interface JobState {
  name: string;
  cron: string;
  timezone: string;
  /** The last firing that was run or skipped. Before the first, when the job was first seen. */
  last: number;
}

export interface StateStore {
  load(): Promise<JobState[]>;
  /** Resolves once the state is on the disk. Wait for one call before making the next. */
  save(jobs: readonly JobState[]): Promise<void>;
}

/** The state of one schedule file, by whichever path that is reached. */
export class StateFile implements StateStore {
  readonly path: string;
  readonly #schedule: string;
  readonly #key: string;

  constructor(schedulePath: string) {
    this.#schedule = realpathSync(schedulePath);
    this.#key = pathKey(schedulePath);
    const name = createHash("sha256").update(this.#key).digest("hex").slice(0, 16);
    this.path = join(stateDir(), "schedules", `${name}.json`);
  }

  /** Takes the schedule for this process, whichever state folder another may use, or says who has it. */
  async lock(): Promise<Pick<Lock, "release"> | { heldBy: string }> {
    const held: Lock[] = [];
    const release = async (): Promise<void> => void (await Promise.all(held.map((lock) => lock.release())));
    // The first release knows a schedule by its path as that was typed.
    for (const name of new Set([this.path, this.#key, this.#schedule])) {
      const lock = await tryLock(`schedule ${name}`, "another benchseq");
      if ("heldBy" in lock) return release().then(() => lock);
      held.push(lock);
    }
    return { release };
  }

  async load(): Promise<JobState[]> {
    const paths = existsSync(this.path) ? [this.path] : await this.#earlierPaths();
    const jobs = (await Promise.all(paths.map((path) => this.#read(path)))).flat();
    return paths.length < 2 ? jobs : jobs.sort((a, b) => b.last - a.last);
  }

  /** The first release kept a state for each way of spelling the schedule's path. */
  async #earlierPaths(): Promise<string[]> {
    const folder = dirname(this.path);
    const names = (await readdir(folder).catch(() => [])).filter((name) => name.endsWith(".json"));
    const paths: string[] = [];
    for (const path of names.map((name) => join(folder, name))) {
      try {
        const { schedule } = JSON.parse(await readFile(path, "utf8"));
        if (pathKey(schedule) === this.#key) paths.push(path);
      } catch {
        // It is damaged, or its schedule is gone.
      }
    }
    return paths;
  }

  async #read(path: string): Promise<JobState[]> {
    const refuse = (fault: string): BenchseqError => {
      const message = `The schedule's stored state ${fault}, or delete the file to forget the jobs' last firings.`;
      return invalidInput([{ file: path, message }]);
    };
    let stored: { format?: unknown } | null;
    try {
      stored = JSON.parse(await readFile(path, "utf8"));
    } catch (error) {
      if (systemCode(error) === "ENOENT") return [];
      throw refuse(`cannot be read (${messageOf(error)}). Repair it`);
    }
    if (typeof stored?.format === "number" && stored.format > FORMAT) {
      throw refuse(`has format ${stored.format}, from a newer benchseq. Upgrade`);
    }
    const { data } = storedSchema.safeParse(stored);
    if (!data) throw refuse("is damaged. Repair it");
    return data.jobs.map((job) => ({ ...job, last: Date.parse(job.last) }));
  }

  async save(jobs: readonly JobState[]): Promise<void> {
    const entries = jobs.map((job) => ({ ...job, last: new Date(job.last).toISOString() }));
    const text = JSON.stringify({ format: FORMAT, schedule: this.#schedule, jobs: entries }, null, 2);
    try {
      await makeFolders(dirname(this.path));
      await writeDurably(this.path, `${text}\n`);
      await syncFolder(dirname(this.path));
    } catch (error) {
      const advice = "Make room there, or set BENCHSEQ_STATE_DIR to a folder that can be written.";
      throw new BenchseqError("DISK", `The schedule's state cannot be saved (${messageOf(error)}). ${advice}`);
    }
  }
}
