import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { invalidInput } from "../core/errors.js";
import { mkdir, rm } from "../core/files.js";
import { writeDurably } from "../record/durable.js";
import type { EndEvent, StartEvent } from "../record/events.js";
import { readJournal, readStart } from "../record/journal-reader.js";
import { RESULT_FILE, type RunResult } from "../record/result.js";
import { CsvFiles } from "./csv-files.js";
import { isRendered, JUNIT_FILE, REPORT_FILE } from "./files.js";
import { junitOf } from "./junit.js";
import { resultOf } from "./result.js";
import { type ClosedSummary, isClosed, RunSummary } from "./summary/run.js";
import { reportOf } from "./views/report.js";

/**
 * Makes every file of a closed record from its journal, in one pass and in bounded memory. The same journal always
 * gives the same bytes. result.json comes last, so the others are whole wherever it exists.
 */
export async function renderRecord(folder: string, out: string = folder): Promise<RunResult> {
  const start = await readStart(folder);
  await mkdir(out, { recursive: true });
  await rm(join(out, RESULT_FILE), { force: true });
  const csv = new CsvFiles(start, out);
  try {
    const summary = await summarise(folder, csv);
    await csv.finish();
    await writeDurably(join(out, JUNIT_FILE), junitOf(summary));
    await writeDurably(join(out, REPORT_FILE), await reportOf(summary));
    const result = resultOf(summary);
    await writeDurably(join(out, RESULT_FILE), `${JSON.stringify(result, null, 2)}\n`);
    return result;
  } finally {
    await csv.close();
  }
}

/** The result of a run whose record could not be saved: its true end, and as much else as the disk gives back. */
export async function resultDespite(folder: string, start: StartEvent, end: EndEvent): Promise<RunResult> {
  const summary = new RunSummary(start);
  try {
    for await (const events of readJournal(folder)) {
      for (const event of events) if (event.type !== "end") summary.add(event);
    }
  } catch {
    // The end already says that the disk has failed.
  }
  summary.add(end);
  return resultOf(summary as ClosedSummary);
}

/** Removes, as far as the disk allows, what `renderRecord` wrote. It never rejects. */
export async function removeRendered(folder: string): Promise<void> {
  const files = await readdir(folder).catch(() => []);
  await Promise.allSettled(files.filter(isRendered).map((file) => rm(join(folder, file))));
}

async function summarise(folder: string, csv: CsvFiles): Promise<ClosedSummary> {
  const summary = new RunSummary(await readStart(folder));
  for await (const events of readJournal(folder)) {
    for (const event of events) summary.add(event);
    await csv.add(events);
  }
  if (isClosed(summary)) return summary;
  throw invalidInput([{ file: folder, message: "This record is not closed: its journal has no end." }]);
}
