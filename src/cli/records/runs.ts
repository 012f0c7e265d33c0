import { basename, relative } from "node:path";
import { formatDuration } from "../../core/duration.js";
import { trimSerial } from "../../core/serial-number.js";
import { printable } from "../../core/text.js";
import { Catalogue } from "../../record/catalogue.js";
import { hiddenFailures, type RunEntry } from "../../record/entry.js";
import { type RunFilter, type Selection, selectRuns } from "../../record/selection.js";
import { yieldText } from "../../record/yield.js";
import { BOM, CsvFormat, type SheetStyle } from "../../report/csv.js";
import { stderr, stdout } from "../output.js";
import { table } from "../table.js";
import { withRecords } from "./source.js";

const CSV_COLUMNS = "started,dut,plan,plan_version,verdict,simulated,duration_s,operator,station,reason,id,record";

interface RunsOptions extends RunFilter {
  from?: string;
  csv?: SheetStyle;
  json?: boolean;
}

export function runs(dir: string | undefined, options: RunsOptions): Promise<void> {
  return withRecords(dir, options.from, async (records) => {
    if (!(records instanceof Catalogue)) return print(await records.select(options), options, (id) => id);
    const listing = await records.list();
    const selection = selectRuns(listing.runs, options);
    for (const { file, message } of listing.unreadable) stderr.line(printable(`Left out ${file}: ${message}`));
    const nothing = listing.runs.length === 0 ? `There are no records in ${dir ?? "reports"}.` : undefined;
    print(selection, options, (record) => relative(records.root, record) || basename(record), nothing);
  });
}

function print(
  selection: Selection,
  options: RunsOptions,
  nameOf: (record: string) => string,
  nothing = "No record fits the filter.",
): void {
  if (options.json) {
    stdout.line(JSON.stringify(selection, null, 2));
  } else if (options.csv) {
    stdout.write(asCsv(selection.runs, options.csv));
    stderr.line(yieldText(selection.yield));
  } else if (selection.runs.length === 0) {
    stdout.line(printable(nothing));
  } else {
    stdout.line(`${asTable(selection.runs, nameOf)}\n\n${yieldText(selection.yield)}`);
  }
}

function verdictText(run: RunEntry): string {
  const remarks = [run.simulated && "simulated", hiddenFailures(run), run.outputsOff === false && "not confirmed off"];
  const word = run.verdict === "running" && run.failedChecks > 0 ? "FAILING" : run.verdict.toUpperCase();
  return [word, ...remarks.filter(Boolean).map((remark) => `(${remark})`)].join(" ");
}

function asTable(entries: readonly RunEntry[], nameOf: (record: string) => string): string {
  const rows = entries.map((run) => [
    run.startedAt.slice(0, 19).replace("T", " "),
    trimSerial(run.dut ?? "") || "-",
    run.plan,
    verdictText(run),
    run.durationMs === null ? "-" : formatDuration(run.durationMs),
    nameOf(run.record),
  ]);
  return table([["Started (UTC)", "Unit", "Plan", "Verdict", "Duration", "Record"], ...rows]);
}

function asCsv(entries: readonly RunEntry[], style: SheetStyle): string {
  const rows = entries.map((run) => [
    run.startedAt,
    run.dut,
    run.plan,
    run.planVersion,
    run.verdict,
    run.simulated,
    run.durationMs === null ? null : run.durationMs / 1000,
    run.operator,
    run.station,
    run.reason,
    run.id,
    run.record,
  ]);
  const format = new CsvFormat(style);
  return BOM + [CSV_COLUMNS.split(","), ...rows].map((row) => format.row(row)).join("");
}
