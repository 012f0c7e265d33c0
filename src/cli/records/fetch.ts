import { resolve } from "node:path";
import { BenchseqError, messageOf, systemCode } from "../../core/errors.js";
import { printable } from "../../core/text.js";
import { fetchRecord } from "../../database/fetch.js";
import { EXIT } from "../../record/exit-code.js";
import { verifyRecord } from "../../record/verify.js";
import { stderr, stdout } from "../output.js";
import { refuseOutInRecord } from "./out.js";
import { withArchive } from "./source.js";
import { verificationText } from "./verify.js";

/** Prints the folder of each record. */
export async function fetchRecords(
  ids: readonly string[],
  { from, out }: { from: string; out: string },
): Promise<void> {
  refuseOutInRecord(out);
  await withArchive(from, async (archive) => {
    for (const id of ids) {
      const folder = await fetchRecord(archive, id, resolve(out)).catch((error) => {
        if (error instanceof BenchseqError || systemCode(error) === undefined) throw error;
        throw new BenchseqError("DISK", `It cannot be written (${messageOf(error)}). Name another folder with --out.`);
      });
      stdout.line(printable(folder));
      const verification = await verifyRecord(folder);
      if (verification.intact) continue;
      stderr.line(verificationText(folder, verification));
      process.exitCode = EXIT.fail;
    }
  });
}
