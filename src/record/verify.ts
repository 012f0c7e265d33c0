import { createHash, type KeyObject, verify } from "node:crypto";
import { createReadStream } from "node:fs";
import { lstat, stat } from "node:fs/promises";
import { join } from "node:path";
import { invalidInput, messageOf } from "../core/errors.js";
import { readFile } from "../core/files.js";
import { filesIn, sha256OfFile } from "./contents.js";
import { JOURNAL_FILE } from "./journal-reader.js";
import { faultInShape } from "./journal-shape.js";
import { parseSums, SIGNATURE_FILE, SUMS_FILE } from "./sums.js";
import { unzipOne, zipNames } from "./zip.js";

export interface Difference {
  file: string;
  how: "changed" | "missing" | "added";
}

export interface Verification {
  intact: boolean;
  /** How many files the seal lists. */
  files: number;
  differences: Difference[];
  /** Present if the journal is as sealed, and yet is not that of one whole run: what is wrong with it. */
  journalFault?: string;
  /** "unchecked": there is one, but no key was given. */
  signature: "none" | "unchecked" | "valid" | "invalid";
}

/** A record's files, in a folder or a zip. One that cannot be read gives undefined, or rejects. */
interface Contents {
  files: string[];
  read(file: string): Promise<Uint8Array | undefined>;
  sha256(file: string): Promise<string | undefined>;
  journal(): AsyncIterable<Uint8Array>;
}

/** Compares a record, as a folder or a zip, with its seal, and checks its journal's shape. With a key, it is intact only if that key signed it. */
export async function verifyRecord(path: string, key?: KeyObject): Promise<Verification> {
  const contents = await open(path);
  const has = (file: string): boolean => contents.files.includes(file);
  const read = async (file: string): Promise<Uint8Array | undefined> => contents.read(file).catch(() => undefined);
  if (!has(SUMS_FILE) && !has(JOURNAL_FILE)) {
    const message = `This is not a record: it has no ${JOURNAL_FILE} and no ${SUMS_FILE}. Name a run's folder or its zip.`;
    throw invalidInput([{ file: path, message }]);
  }
  const list = Buffer.from((await read(SUMS_FILE)) ?? []);
  const sums = parseSums(list.toString());
  const differences: Difference[] = sums
    ? await compare(contents, sums)
    : [{ file: SUMS_FILE, how: has(SUMS_FILE) ? "changed" : "missing" }];

  let signature: Verification["signature"] = has(SIGNATURE_FILE) ? "unchecked" : "none";
  if (key && signature === "unchecked") {
    signature = verify(null, list, key, (await read(SIGNATURE_FILE)) ?? new Uint8Array()) ? "valid" : "invalid";
  }
  const asSealed = sums && !differences.some(({ file }) => file === JOURNAL_FILE);
  const journalFault = asSealed ? await faultInShape(contents.journal()) : undefined;
  const intact = differences.length === 0 && !journalFault && (!key || signature === "valid");
  return { intact, files: sums?.size ?? 0, differences, signature, ...(journalFault && { journalFault }) };
}

async function compare(contents: Contents, sums: ReadonlyMap<string, string>): Promise<Difference[]> {
  const differences: Difference[] = [];
  const seen = new Set<string>();
  // Only files that are there are opened, so a name in the list cannot lead out of the record.
  for (const file of contents.files) {
    const sealed = sums.get(file);
    const ofSeal = file === SUMS_FILE || file === SIGNATURE_FILE;
    if (seen.has(file) || (!sealed && !ofSeal)) differences.push({ file, how: "added" });
    else if (sealed && sealed !== (await contents.sha256(file).catch(() => undefined))) {
      differences.push({ file, how: "changed" });
    }
    seen.add(file);
  }
  for (const file of new Set([...sums.keys(), JOURNAL_FILE])) {
    if (!seen.has(file)) differences.push({ file, how: "missing" });
  }
  return differences;
}

async function open(path: string): Promise<Contents> {
  try {
    return (await stat(path)).isDirectory() ? await folderContents(path) : zipContents(await readFile(path));
  } catch (error) {
    const message = `This cannot be read as a record (${messageOf(error)}). Name a run's folder or its zip.`;
    throw invalidInput([{ file: path, message }]);
  }
}

async function folderContents(folder: string): Promise<Contents> {
  async function ifPlain<T>(file: string, use: (path: string) => Promise<T>): Promise<T | undefined> {
    const path = join(folder, file);
    return (await lstat(path)).isFile() ? use(path) : undefined;
  }
  return {
    files: await filesIn(folder),
    read: (file) => ifPlain(file, (path) => readFile(path)),
    sha256: (file) => ifPlain(file, sha256OfFile),
    journal: () => createReadStream(join(folder, JOURNAL_FILE)),
  };
}

/** The record may be the zip's top level, or a folder in it. What lies beside that folder counts as added. */
function zipContents(zip: Uint8Array): Contents {
  const names = zipNames(zip);
  const [root = ""] = names
    .flatMap((name) => /^(.*\/|)(?:SHA256SUMS|journal\.jsonl)$/s.exec(name)?.[1] ?? [])
    .sort((a, b) => a.length - b.length);
  const read = async (file: string): Promise<Uint8Array | undefined> => unzipOne(zip, root + file);
  return {
    files: names.map((name) => (name.startsWith(root) ? name.slice(root.length) : `../${name}`)).sort(),
    read,
    async *journal() {
      yield (await read(JOURNAL_FILE)) ?? new Uint8Array();
    },
    async sha256(file) {
      const bytes = await read(file);
      return bytes && createHash("sha256").update(bytes).digest("hex");
    },
  };
}
