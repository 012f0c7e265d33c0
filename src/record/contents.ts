import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { patiently } from "../core/files.js";

/** Everything in and below `folder` that is not a folder: relative, with forward slashes, sorted. */
export async function filesIn(folder: string): Promise<string[]> {
  const files: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (!entry.isDirectory()) files.push(entry.name);
    else for (const inner of await filesIn(join(folder, entry.name))) files.push(`${entry.name}/${inner}`);
  }
  return files.sort();
}

export function sha256OfFile(path: string): Promise<string> {
  return patiently(async () => {
    const hash = createHash("sha256");
    for await (const chunk of createReadStream(path)) hash.update(chunk);
    return hash.digest("hex");
  });
}
