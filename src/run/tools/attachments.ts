import { createHash } from "node:crypto";
import { constants } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { basename, join, parse, resolve } from "node:path";
import type { Cancellation } from "../../core/cancellation.js";
import { BenchseqError, hasCode, messageOf } from "../../core/errors.js";
import { copyFile, mkdir, open } from "../../core/files.js";
import { isInside } from "../../core/folders.js";
import { quote } from "../../core/text.js";
import { syncFolder, writeDurably } from "../../record/durable.js";
import type { AttachmentEvent } from "../../record/events.js";
import { diskError } from "../../record/journal-writer.js";

const FOLDER = "attachments";
const MOST_MB = 100;

/** The real path of `file` in one of `folders`: the newest, if several have one. Rejects if it leads out of them. */
export async function findFile(file: string, folders: readonly string[]): Promise<string | undefined> {
  const real = (path: string): Promise<string | undefined> => realpath(path).catch(() => undefined);
  const found: { path: string; mtimeMs: number }[] = [];
  let refusal: string | undefined;
  for (const folder of folders) {
    const [root, path] = await Promise.all([real(folder), real(resolve(folder, file))]);
    if (!root || !path) continue;
    const stats = await stat(path);
    if (!isInside(root, path)) refusal ??= "It lies outside the plan's folder and every tool's cwd.";
    else if (!stats.isFile()) refusal = "It is no plain file.";
    else if (stats.size > MOST_MB * 1e6) refusal = `It is larger than ${MOST_MB} MB.`;
    else found.push({ path, mtimeMs: stats.mtimeMs });
  }
  if (found.length > 0 || !refusal) return found.sort((a, b) => b.mtimeMs - a.mtimeMs)[0]?.path;
  throw new BenchseqError("REFUSED", `${quote(file)} cannot be attached. ${refusal}`);
}

/** Safe on any file system, and unlike each of `taken` in more than case. */
function freeName(wanted: string, taken: readonly string[]): string {
  const safe = wanted.normalize("NFC").replace(/[^\p{L}\p{N}._-]+/gu, "-");
  const { name, ext } = parse(safe.replace(/^[.-]+|\.+$/g, "").replace(/\.partial$/i, "-partial"));
  const stem = [...name.replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, "$1_")].slice(0, 48).join("") || "file";
  const used = new Set(taken.map((each) => each.toLowerCase()));
  for (let number = 1; ; number++) {
    const candidate = `${stem}${number === 1 ? "" : `_${number}`}${ext.slice(0, 12)}`;
    if (!used.has(candidate.toLowerCase())) return candidate;
  }
}

/** Copies what the file holds at this moment, whole or not at all. One copy at a time for each record. */
export async function copyIn(
  path: string,
  wanted: string,
  record: string,
  stop: Cancellation,
): Promise<Pick<AttachmentEvent, "file" | "bytes" | "sha256">> {
  // It may have been swapped for a link or a pipe since it was found.
  const source = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch((error) => {
    throw new BenchseqError("REFUSED", `${path} cannot be attached (${messageOf(error)}). Let benchseq read it.`);
  });
  const hash = createHash("sha256");
  let bytes = 0;
  async function* pieces(): AsyncIterable<Uint8Array> {
    const { size } = await source.stat();
    for await (const piece of size > 0 ? source.createReadStream({ end: size - 1, autoClose: false }) : []) {
      stop.throwIfCancelled();
      hash.update(piece);
      bytes += piece.length;
      yield piece;
    }
  }
  try {
    const folder = join(record, FOLDER);
    await mkdir(folder, { recursive: true });
    const name = freeName(wanted, await readdir(folder));
    await writeDurably(join(folder, name), pieces());
    await Promise.all([syncFolder(folder), syncFolder(record)]);
    return { file: `${FOLDER}/${name}`, bytes, sha256: hash.digest("hex") };
  } catch (error) {
    throw hasCode(error, "CANCELLED") ? error : diskError(record, error);
  } finally {
    await source.close();
  }
}

/** For a resume, whose record holds the whole run. */
export async function carryOver({ file }: AttachmentEvent, from: string, to: string): Promise<void> {
  const path = await findFile(join(FOLDER, basename(file)), [from]).catch(() => undefined);
  if (!path) throw new BenchseqError("INVALID_INPUT", `${from} has lost its ${file}. Restore it from a copy.`);
  await mkdir(join(to, FOLDER), { recursive: true });
  await copyFile(path, join(to, FOLDER, basename(file)));
}
