import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { invalidInput } from "../../core/errors.js";
import { isRecord } from "../../record/catalogue.js";

export function refuseOutInRecord(out: string): void {
  let folder = resolve(out);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  folder = realpathSync(folder);
  if (!statSync(folder).isDirectory()) throw invalidInput([{ file: folder, message: "--out needs a folder." }]);
  for (; folder !== dirname(folder); folder = dirname(folder)) {
    if (!isRecord(folder)) continue;
    throw invalidInput([
      { file: out, message: "This is inside a record, which --out never alters. Name another folder." },
    ]);
  }
}
