import { readFileSync, statSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { type BenchseqError, hasCode, invalidInput, messageOf, systemCode } from "../core/errors.js";
import { garbledAt } from "./encoding.js";

const MAX_FILE_MB = 5;
const PICTURE = /\.(png|jpe?g|gif|webp|bmp)$/i;

/** A user's file as it was read. The record keeps these very bytes. */
export interface SourceFile {
  /** Absolute. */
  path: string;
  bytes: Uint8Array;
}

/** A path as messages show it: short where it lies below the current folder. */
export function displayPath(path: string): string {
  const fromHere = relative(process.cwd(), path);
  return fromHere === "" || fromHere.startsWith("..") || isAbsolute(fromHere) ? path : fromHere;
}

export function readSourceFile(path: string, maxMb = MAX_FILE_MB): SourceFile {
  const absolute = resolve(path);
  const refuse = (message: string): BenchseqError => invalidInput([{ file: displayPath(absolute), message }]);
  try {
    const stats = statSync(absolute);
    if (!stats.isFile()) throw refuse("This is not a file. Name the file itself.");
    if (stats.size > maxMb * 1024 * 1024) {
      throw refuse(`The file is larger than the limit of ${maxMb} MB. Check that it is the right one.`);
    }
    const bytes = readFileSync(absolute);
    const garbled = PICTURE.test(absolute) ? -1 : garbledAt(bytes);
    if (garbled < 0) return { path: absolute, bytes };
    const before = bytes.toString("latin1", 0, garbled).split(/\r\n?|\n/);
    const place = { file: displayPath(absolute), line: before.length, column: (before.at(-1) ?? "").length + 1 };
    throw invalidInput([{ ...place, message: "This text is in an unknown encoding. Save the file as UTF-8." }]);
  } catch (error) {
    if (hasCode(error, "INVALID_INPUT")) throw error;
    if (systemCode(error) === "ENOENT") throw refuse("There is no such file. Check the path.");
    throw refuse(`The file cannot be read (${messageOf(error)}).`);
  }
}
