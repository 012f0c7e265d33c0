import { createReadStream } from "node:fs";
import { mkdtemp, readdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { invalidInput } from "../core/errors.js";
import { mkdir, rm } from "../core/files.js";
import { sha256OfFile } from "../record/contents.js";
import { writeDurably } from "../record/durable.js";
import { RESULT_FILE } from "../record/result.js";
import { isSealed } from "../record/seal.js";
import { renderRecord } from "./render.js";

export interface Rendering {
  /** Where the new files are. */
  folder: string;
  /** The files that the record lacked, or had in another form. */
  different: string[];
  /** The version of benchseq that ran the plan. */
  madeBy: string;
}

/**
 * Renders a record again, and keeps the files only if they differ from its own: in a folder beside it if it is
 * sealed, and else in the record. Files are replaced whole, since a runner may be about to seal them.
 */
export async function renderAgain(record: string): Promise<Rendering> {
  const fresh = await mkdtemp(join(tmpdir(), "benchseq-report-"));
  try {
    const { benchseq: madeBy } = await renderRecord(record, fresh);
    const files = [...(await readdir(fresh)).filter((file) => file !== RESULT_FILE), RESULT_FILE];
    const different: string[] = [];
    for (const file of files) {
      const own = await sha256OfFile(join(record, file)).catch(() => undefined);
      if (own !== (await sha256OfFile(join(fresh, file)))) different.push(file);
    }
    if (different.length === 0) return { folder: record, different, madeBy };

    const folder = isSealed(record) ? `${record}.rendered` : record;
    if (isSealed(folder)) throw invalidInput([{ file: folder, message: "This is sealed too. Use --out." }]);
    await mkdir(folder, { recursive: true });
    for (const file of files) await writeDurably(join(folder, file), createReadStream(join(fresh, file)));
    return { folder, different, madeBy };
  } finally {
    await rm(fresh, { recursive: true, force: true });
  }
}
