import { open as openOnce } from "node:fs/promises";
import { open, rename, rm, writeAll } from "../core/files.js";

/** The ending of a file that is still being written. */
export const PARTIAL = ".partial";

/** Holds room on the disk during a run. Windows lists it, though deleted, until every program has closed it. */
export const RESERVE_FILE = "reserve";

/** Writes a file whole or not at all, and through to the disk. */
export async function writeDurably(
  path: string,
  content: string | Uint8Array | AsyncIterable<Uint8Array>,
): Promise<void> {
  const partial = path + PARTIAL;
  const file = await open(partial, "w");
  try {
    try {
      const whole = typeof content === "string" || content instanceof Uint8Array;
      for await (const chunk of whole ? [content] : content) await writeAll(file, chunk);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw error;
  }
}

/** Replaces a file's text in the room that it already has, filling the rest with spaces. A power cut can tear it. */
export async function overwrite(path: string, text: string): Promise<void> {
  const file = await open(path, "r+");
  try {
    const bytes = Buffer.alloc((await file.stat()).size, " ");
    if (Buffer.byteLength(text) > bytes.length) throw new Error("it does not fit");
    bytes.write(text);
    await writeAll(file, bytes);
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** Makes the names of new files survive a power cut. Windows and some network shares cannot, and need not. */
export async function syncFolder(folder: string): Promise<void> {
  const handle = await openOnce(folder, "r").catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}
