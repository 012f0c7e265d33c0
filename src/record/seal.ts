import { type KeyObject, sign } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { rm } from "../core/files.js";
import { filesIn, sha256OfFile } from "./contents.js";
import { PARTIAL, RESERVE_FILE, syncFolder, writeDurably } from "./durable.js";
import { SIGNATURE_FILE, SUMS_FILE, sumsLine } from "./sums.js";

/** Lists every file of a record with its hash, and signs the list if there is a key. The list is written last. */
export async function sealRecord(folder: string, key?: KeyObject): Promise<void> {
  // An earlier attempt can have been cut off.
  for (const file of [SUMS_FILE, SIGNATURE_FILE]) {
    for (const name of [file, file + PARTIAL]) await rm(join(folder, name), { force: true });
  }
  await rm(join(folder, RESERVE_FILE), { force: true });
  let sums = "";
  for (const file of await filesIn(folder)) sums += sumsLine(file, await sha256OfFile(join(folder, file)));
  if (key) await writeDurably(join(folder, SIGNATURE_FILE), sign(null, Buffer.from(sums), key));
  await writeDurably(join(folder, SUMS_FILE), sums);
  await syncFolder(folder);
}

export function isSealed(folder: string): boolean {
  return existsSync(join(folder, SUMS_FILE));
}
