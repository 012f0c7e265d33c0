import type { KeyObject } from "node:crypto";
import { hasCode } from "../../core/errors.js";
import { count, printable, printableLines } from "../../core/text.js";
import { EXIT, worstExitCode } from "../../record/exit-code.js";
import { fingerprint, loadPublicKey } from "../../record/signing.js";
import { SIGNATURE_FILE, SUMS_FILE } from "../../record/sums.js";
import { type Verification, verifyRecord } from "../../record/verify.js";
import { stderr, stdout } from "../output.js";

export async function verify(records: readonly string[], options: { key?: string }): Promise<void> {
  const key = options.key === undefined ? undefined : loadPublicKey(options.key);
  const codes: number[] = [];
  for (const record of records) {
    try {
      const verification = await verifyRecord(record, key);
      stdout.line(verificationText(record, verification, key));
      codes.push(verification.intact ? EXIT.pass : EXIT.fail);
    } catch (error) {
      if (!hasCode(error, "INVALID_INPUT")) throw error;
      stderr.line(printableLines(error.message));
      codes.push(EXIT.invalid);
    }
  }
  process.exitCode = worstExitCode(codes);
}

export function verificationText(record: string, verification: Verification, key?: KeyObject): string {
  const { intact, files, differences, journalFault } = verification;
  const unsealed = differences.some(({ file, how }) => file === SUMS_FILE && how === "missing");
  const fault =
    differences.length === 0 && !journalFault && verification.signature === "none"
      ? "matches its hashes, but is NOT signed"
      : "is NOT intact";
  const lines = [
    intact ? `${record} is intact: ${count(files, "file")} as sealed.` : `${record} ${fault}.`,
    ...differences.map(({ file, how }) => `  ${how.padEnd(7)}  ${file}`),
    ...(journalFault ? [`  ${journalFault} It was sealed that way, so do not rely on its verdict.`] : []),
    unsealed
      ? "  It has no seal: the run is still going, was never closed, or the seal was removed."
      : `  ${signatureText(verification, key && fingerprint(key))}`,
  ];
  return lines.map(printable).join("\n");
}

function signatureText({ signature, intact }: Verification, key: string | undefined): string {
  if (signature === "valid") return `${intact ? "It" : "Its seal"} is signed with the key ${key}.`;
  if (signature === "invalid") {
    return `The signature does not fit the key ${key}: another key made it, or ${SUMS_FILE} or ${SIGNATURE_FILE} was changed.`;
  }
  if (signature === "unchecked") return "Its signature was not checked. To do so: benchseq verify RECORD --key FILE";
  return key ? `It is not signed: ${SIGNATURE_FILE} is missing.` : "It is not signed, so only accidents would show.";
}
