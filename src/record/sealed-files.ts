// For commands that go through thousands of records. Reading synchronously is several times quicker: never use this
// beside a running bench.
import { createHash } from "node:crypto";
import { closeSync, openSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { systemCode } from "../core/errors.js";
import { JOURNAL_FILE } from "./journal-reader.js";
import { parseSums, SUMS_FILE } from "./sums.js";

const buffer = Buffer.allocUnsafe(1024 * 1024);

export interface Seal {
  /** Of the list itself, so that it stands for the whole record. */
  sha256: string;
  sums: Map<string, string>;
}

/** Throws if the folder has no sound list of hashes. */
export function readSeal(folder: string): Seal {
  const list = readFileSync(join(folder, SUMS_FILE));
  const sums = parseSums(list.toString());
  if (!sums?.has(JOURNAL_FILE) || ![...sums.keys()].every(staysInside)) throw new Error(`${SUMS_FILE} is damaged.`);
  return { sha256: createHash("sha256").update(list).digest("hex"), sums };
}

/** True for a relative path that cannot lead out of its folder. */
export function staysInside(file: string): boolean {
  return file.split(/[/\\]/).every((part) => part !== "" && part !== "..");
}

/** Throws, naming the file, unless each of these is as it was sealed. */
export function checkSealedFiles(folder: string, seal: Seal, files: Iterable<string> = seal.sums.keys()): void {
  for (const file of files) for (const _chunk of sealedChunks(folder, seal, file));
}

/** As `chunksOf`, but after the last one it throws if the file is not as it was sealed. */
export function* sealedChunks(folder: string, seal: Seal, file: string): Generator<Buffer> {
  const hash = createHash("sha256");
  try {
    for (const chunk of chunksOf(join(folder, file))) {
      hash.update(chunk);
      yield chunk;
    }
  } catch (error) {
    throw systemCode(error) === "ENOENT" ? new Error(`${file} is missing.`) : error;
  }
  const sealed = file === SUMS_FILE ? seal.sha256 : seal.sums.get(file);
  if (sealed && hash.digest("hex") !== sealed) throw new Error(`${file} has changed since it was sealed.`);
}

/** The lines of a sealed journal. It throws after the last one if the journal has changed. */
export function* sealedLines(folder: string, seal: Seal): Generator<string> {
  const decoder = new StringDecoder();
  let rest = "";
  for (const chunk of sealedChunks(folder, seal, JOURNAL_FILE)) {
    const lines = (rest + decoder.write(chunk)).split("\n");
    rest = lines.pop() ?? "";
    yield* lines;
  }
}

/** All chunks share one buffer: use or copy each at once. */
export function* chunksOf(path: string): Generator<Buffer> {
  const file = openSync(path, "r");
  try {
    for (let bytes = readSync(file, buffer); bytes > 0; bytes = readSync(file, buffer)) yield buffer.subarray(0, bytes);
  } finally {
    closeSync(file);
  }
}
