import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { BenchseqError, invalidInput, messageOf } from "../../core/errors.js";
import { makeFolders } from "../../core/folders.js";
import { count, printable } from "../../core/text.js";
import { lotCsv, lotJson } from "../../lot/exports.js";
import { gatherFolder, type LotFilter, type LotRun } from "../../lot/gather.js";
import { type Lot, lotOf } from "../../lot/lot.js";
import { percentText } from "../../lot/views/words.js";
import { Catalogue } from "../../record/catalogue.js";
import { writeDurably } from "../../record/durable.js";
import type { SheetStyle } from "../../report/csv.js";
import { REPORT_FILE } from "../../report/files.js";
import { stderr, stdout } from "../output.js";
import { refuseOutInRecord } from "./out.js";
import { withRecords } from "./source.js";

interface LotOptions extends LotFilter {
  from?: string;
  out?: string;
  dashboard?: string;
  csv?: SheetStyle;
  json?: boolean;
  sim?: boolean;
}

export async function lot(dir: string | undefined, options: LotOptions): Promise<void> {
  const { from, dashboard } = options;
  const ending = /\.(csv|json)$/i.exec(options.out ?? "")?.[1]?.toLowerCase();
  const csv = options.csv ?? (ending === "csv" ? "comma" : undefined);
  const json = options.json ?? ending === "json";
  if (csv && json) throw invalidInput("Ask for CSV or for JSON, not both.");
  const filter = { ...options, simulated: options.simulated || options.sim };
  const out = options.out ?? (csv || json ? undefined : "lot.html");
  if (out !== undefined) checkOut(out);
  if (dashboard !== undefined && !(from && /^https?:\/\/[^?#@\s]+$/.test(dashboard))) {
    throw invalidInput("--dashboard goes with --from. Give the address of benchseq serve, such as http://qa-pc:8420.");
  }
  const [gathering, source] = await withRecords(dir, from, async (records) =>
    records instanceof Catalogue
      ? ([await gatherFolder(records, filter), records.root] as const)
      : ([await records.gather(filter), records.database.name] as const),
  );
  const found = lotOf(gathering, filter);
  for (const { file, message } of found.damaged)
    stderr.line(printable(`Left out the damaged record ${file}: ${message}`));
  stderr.line(summary(found));
  for (const remark of found.remarks) stderr.line(printable(remark));
  if (found.leftOut.simulated > 0) stderr.line("To count simulated runs, add --simulated.");

  const figures = json ? `${JSON.stringify(lotJson(found), null, 2)}\n` : csv && lotCsv(found, csv);
  if (out !== undefined) {
    const path = resolve(out);
    await makeFolders(dirname(path)).catch(failed);
    const content = (ending && figures) || (await pageOf(found, dirname(path), source, options));
    await writeDurably(path, content).catch(failed);
    if (ending || !figures) return stdout.line(printable(path));
  }
  if (figures) stdout.write(figures);
}

function checkOut(out: string): void {
  if (existsSync(out) && statSync(out).isDirectory()) {
    throw invalidInput([{ file: out, message: "This is a folder. Give --out a file's name, such as lot.html." }]);
  }
  refuseOutInRecord(dirname(resolve(out)));
}

function summary({ units, firstPass, final, retests }: Lot): string {
  if (units.length === 0) return "No unit fits.";
  const yields = `First-pass yield ${percentText(firstPass)}, final yield ${percentText(final)}`;
  return `${count(units.length, "unit")}. ${yields}, ${count(retests, "retest")}.`;
}

function failed(error: unknown): never {
  throw new BenchseqError("DISK", `The file cannot be written (${messageOf(error)}). Name another with --out.`);
}

async function pageOf(lot: Lot, folder: string, source: string, { from, dashboard }: LotOptions): Promise<string> {
  const { lotPage } = await import("../../lot/views/page.js");
  const home = realpathSync(folder);
  const inFolder = ({ record }: LotRun): string => fileLink(home, join(record, REPORT_FILE));
  const inDashboard = ({ id }: LotRun): string => `${dashboard?.replace(/\/$/, "")}/runs/${encodeURIComponent(id)}`;
  const linkTo = from === undefined ? inFolder : dashboard === undefined ? undefined : inDashboard;
  return lotPage(lot, { source, linkTo });
}

/** Relative, so that the page and its records can be moved together. */
function fileLink(home: string, file: string): string {
  const path = relative(home, file);
  return isAbsolute(path) ? pathToFileURL(path).href : path.split(sep).map(encodeURIComponent).join("/");
}
