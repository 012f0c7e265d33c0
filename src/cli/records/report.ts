import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { BenchseqError, invalidInput, messageOf, systemCode } from "../../core/errors.js";
import { mkdir } from "../../core/files.js";
import { VERSION } from "../../core/package.js";
import { realClock } from "../../core/real-clock.js";
import { printable } from "../../core/text.js";
import { writeDurably } from "../../record/durable.js";
import { readEnding } from "../../record/entry.js";
import { JOURNAL_FILE, readStart } from "../../record/journal-reader.js";
import { isSealed } from "../../record/seal.js";
import { loadPublicKey } from "../../record/signing.js";
import { verifyRecord } from "../../record/verify.js";
import { zipRecord } from "../../record/zip.js";
import { certificatePage, objections } from "../../report/certificate/page.js";
import { statementOf } from "../../report/certificate/statement.js";
import { isRendered, REPORT_FILE } from "../../report/files.js";
import { findBrowser, type Paper, printPdf } from "../../report/pdf.js";
import { renderRecord } from "../../report/render.js";
import { renderAgain } from "../../report/render-again.js";
import { stderr, stdout } from "../output.js";
import { refuseOutInRecord } from "./out.js";
import { verificationText } from "./verify.js";

interface ReportOptions {
  out?: string;
  pdf?: boolean;
  paper: Paper;
  zip?: boolean;
  certificate?: boolean;
  key?: string;
}

/** Prints the path of what was asked for: the certificate, the PDF, the zip, or else the report. */
export async function report(path: string, options: ReportOptions): Promise<void> {
  if (options.key !== undefined && !options.certificate) throw invalidInput("--key goes with --certificate.");
  const record = await closedRecord(path);
  const browser = options.pdf ? findBrowser(process.env) : undefined;
  if (options.out !== undefined) refuseOutInRecord(options.out);
  const attachment = join(resolve(options.out ?? dirname(record)), basename(record));
  try {
    const name = options.certificate ? `${attachment}.certificate` : attachment;
    const page = options.certificate
      ? await certify(record, `${name}.html`, options.key)
      : join(await render(record, options), REPORT_FILE);
    if (browser) await deliver(`${name}.pdf`, await printPdf(browser, page, options.paper));
    if (options.zip) await deliver(`${attachment}.zip`, zipRecord(record));
    if (!options.pdf && (options.certificate || !options.zip)) stdout.line(printable(page));
  } catch (error) {
    if (error instanceof BenchseqError || systemCode(error) === undefined) throw error;
    throw new BenchseqError(
      "DISK",
      `The files cannot be written (${messageOf(error)}). Name another folder with --out.`,
    );
  }
}

async function certify(record: string, path: string, key: string | undefined): Promise<string> {
  const statement = await statementOf(record, key === undefined ? undefined : loadPublicKey(key));
  for (const { why } of objections(statement)) stderr.line(`This is not a certificate. ${why}`);
  await mkdir(dirname(path), { recursive: true });
  await writeDurably(path, await certificatePage(statement));
  return path;
}

async function deliver(path: string, content: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeDurably(path, content);
  stdout.line(printable(path));
}

/** A file of the record stands for its folder. */
async function closedRecord(path: string): Promise<string> {
  const isFile = existsSync(path) && statSync(path).isFile();
  if (isFile && path.endsWith(".zip"))
    throw invalidInput([{ file: path, message: "Unpack this, and name its folder." }]);
  const folder = isFile && (isRendered(basename(path)) || basename(path) === JOURNAL_FILE) ? dirname(path) : path;
  await readStart(folder);
  const { verdict } = await readEnding(folder, realClock.wall());
  if (verdict !== "running" && verdict !== "unclosed") return realpathSync(folder);
  const message =
    verdict === "running"
      ? "This run is still going, so it has no report yet. To look in on it: benchseq serve"
      : "This run was never closed. The next command on its bench, such as benchseq off, closes it and writes its " +
        "report. To see it as it is: benchseq serve";
  throw invalidInput([{ file: folder, message }]);
}

/** Gives the folder in which the rendered files are. */
async function render(record: string, { out, pdf, zip }: ReportOptions): Promise<string> {
  if (isSealed(record)) {
    const verification = await verifyRecord(record);
    if (!verification.intact) stderr.line(verificationText(record, verification));
    // An attachment shows the report that was sealed.
    else if (pdf || zip) return record;
  } else {
    stderr.line("This record has no seal, so benchseq verify cannot vouch for it.");
  }
  if (out !== undefined) {
    await renderRecord(record, out);
    return resolve(out);
  }
  const { folder, different, madeBy } = await renderAgain(record);
  if (different.length === 0) {
    stderr.line("Rendered again from the journal: every file is the same, byte for byte.");
  } else if (folder !== record) {
    const why = madeBy === VERSION ? "" : ` It was made by benchseq ${madeBy}, and this is ${VERSION}.`;
    stderr.line(printable(`The record differs from a new rendering in: ${different.join(", ")}.${why}`));
    stderr.line("It is sealed and stays as it is. The new files are beside it.");
  }
  return folder;
}
