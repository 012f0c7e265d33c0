import { invalidInput } from "../../core/errors.js";
import { realClock } from "../../core/real-clock.js";
import type { Archive } from "../../database/archive.js";
import { Catalogue } from "../../record/catalogue.js";

export function openFolder(dir = "reports"): Catalogue {
  // The usual message would quote it, with its password.
  if (/:\/\/.*@/.test(dir)) throw invalidInput("That is a URL, not a folder. Put --from or --to before it.");
  return new Catalogue(dir, realClock);
}

export async function withArchive<Result>(url: string, use: (archive: Archive) => Promise<Result>): Promise<Result> {
  const archive = await (await import("../../database/archive.js")).Archive.open(url, process.env);
  try {
    return await use(archive);
  } finally {
    await archive.database.close();
  }
}

/** Works on the database if `from` names one, and else on the folder. */
export function withRecords<Result>(
  dir: string | undefined,
  from: string | undefined,
  use: (records: Catalogue | Archive) => Promise<Result>,
): Promise<Result> {
  if (from === undefined) return use(openFolder(dir));
  if (dir !== undefined) throw invalidInput("Give a folder or --from, not both.");
  return withArchive(from, use);
}
