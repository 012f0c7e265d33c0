import { access } from "node:fs/promises";
import { dirname, isAbsolute, relative, sep } from "node:path";
import { systemCode } from "./errors.js";
import { mkdir } from "./files.js";

/** Node's recursive mkdir never returns on a file system that refuses new names with ENOENT, as /proc does. */
export async function makeFolders(folder: string): Promise<void> {
  try {
    return await access(folder);
  } catch (error) {
    if (dirname(folder) === folder) throw error;
  }
  await makeFolders(dirname(folder));
  await mkdir(folder).catch((error) => {
    if (systemCode(error) !== "EEXIST") throw error;
  });
}

/** By the paths as they are written: links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}
