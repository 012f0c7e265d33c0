import { access } from "node:fs/promises";
import { dirname } from "node:path";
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
