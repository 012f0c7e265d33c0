import { existsSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { dirname, join } from "node:path";
import { invalidInput } from "../core/errors.js";
import { rename, rm } from "../core/files.js";
import { makeFolders } from "../core/folders.js";
import { quote } from "../core/text.js";
import { writeDurably } from "../record/durable.js";
import { staysInside } from "../record/sealed-files.js";
import type { Archive } from "./archive.js";

/** Writes a record's folder into `out`, whole or not at all, and gives its path. It overwrites nothing. */
export async function fetchRecord(archive: Archive, id: string, out: string): Promise<string> {
  const record = await archive.record(id);
  if (!record) throw invalidInput(`The database has no record with the id ${quote(id)}. benchseq runs lists the ids.`);
  const stray = [record.folder, ...record.files.map(({ name }) => name)].find((name) => !staysInside(name));
  if (stray !== undefined) throw invalidInput(`The record ${quote(id)} is damaged: it has a file ${quote(stray)}.`);
  const folder = join(out, record.folder);
  if (existsSync(folder)) {
    throw invalidInput([{ file: folder, message: "This exists, and is left alone. Name another folder with --out." }]);
  }
  await makeFolders(out);
  // Lists of runs pass over a name that starts with a dot.
  const work = await mkdtemp(join(out, ".fetching-"));
  try {
    for (const { name, read } of record.files) {
      const path = join(work, "record", name);
      await makeFolders(dirname(path));
      await writeDurably(path, read());
    }
    await rename(join(work, "record"), folder);
  } finally {
    await rm(work, { recursive: true, force: true });
  }
  return folder;
}
