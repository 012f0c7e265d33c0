import { realpathSync } from "node:fs";

/** The same for every path that leads to one file, through links or in another letter case. Throws if there is none. */
export function pathKey(path: string): string {
  let real: string;
  try {
    // Only this one asks the file system how the name is spelt.
    real = realpathSync.native(path);
  } catch {
    // Some virtual drives of Windows cannot answer.
    real = realpathSync(path);
  }
  return process.platform === "win32" ? real.toLowerCase() : real;
}
