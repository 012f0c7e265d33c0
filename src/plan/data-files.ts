import { existsSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve } from "node:path";
import { hasCode, invalidInput } from "../core/errors.js";
import { quote } from "../core/text.js";
import { readSourceFile, type SourceFile } from "../input/source-file.js";

/** Room for the longest table, saved as UTF-16. */
const MAX_FILE_MB = 50;

/** How a table's or a picture's name ends. */
export const DATA_FILE = /\.(csv|tsv|txt|png|jpe?g|gif|webp|svg)$/i;

/** Where a plan's folder was when its run began, and where the record keeps it. */
export interface Moved {
  from: string;
  to: string;
}

/** The tables and pictures of one plan file. Each is read once, before the run, and the record keeps those bytes. */
export class DataFiles {
  readonly #read = new Map<string, SourceFile>();

  constructor(
    private readonly planPath: string,
    private readonly moved?: Moved,
    private readonly topPlan = planPath,
  ) {}

  /** This plan file's folder, as seen from that of the plan that was started. Empty if they are the same. */
  get folder(): string {
    return relative(dirname(resolve(this.topPlan)), dirname(this.planPath)).replaceAll("\\", "/");
  }

  get all(): SourceFile[] {
    return [...this.#read.values()];
  }

  /** Throws `INVALID_INPUT`. Once a run has begun, it gives only what was read before. */
  get(written: string, running = false): SourceFile {
    const path = this.#resolve(written);
    const known = this.#read.get(path);
    if (known) return known;
    if (running && existsSync(path)) {
      throw invalidInput(`${quote(written)} must be known before the run. Write its whole path, or make it a param.`);
    }
    try {
      const file = readSourceFile(path, MAX_FILE_MB);
      this.#read.set(path, file);
      return file;
    } catch (error) {
      if (!hasCode(error, "INVALID_INPUT")) throw error;
      const [{ line, message } = { message: error.message }] = error.problems;
      throw invalidInput(`Cannot read ${quote(written)}${line ? ` at line ${line}` : ""}. ${message}`);
    }
  }

  /** Reads those of `values` that name a table or a picture, for a script that may come to use them. */
  foresee(values: readonly unknown[]): void {
    for (const value of values.flat()) {
      if (typeof value !== "string" || !DATA_FILE.test(value)) continue;
      try {
        this.get(value);
      } catch (error) {
        if (!hasCode(error, "INVALID_INPUT")) throw error;
      }
    }
  }

  #resolve(written: string): string {
    const path = written.replaceAll("\\", "/");
    if (this.moved && isAbsolute(path)) return resolve(this.moved.to, relative(this.moved.from, path));
    return resolve(dirname(this.planPath), path);
  }
}
