import type { KeyObject } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { BenchseqError } from "../core/errors.js";
import { utimes } from "../core/files.js";
import type { EndEvent, StartEvent } from "../record/events.js";
import { EXIT } from "../record/exit-code.js";
import { writeSources } from "../record/folder.js";
import { JOURNAL_FILE } from "../record/journal-reader.js";
import { diskError, endJournal, removedError } from "../record/journal-writer.js";
import type { FinishedRun } from "../record/result.js";
import { sealRecord } from "../record/seal.js";
import type { OpenRecord } from "./open-record.js";

let loading: Promise<typeof import("../report/render.js")> | undefined;

/** Nothing of it may stand between the command and the first frame. */
export function loadReports(): NonNullable<typeof loading> {
  loading ??= import("../report/render.js");
  return loading;
}

/** Makes every file from a journal that has its end, and seals them. If that fails, none of them is left. */
export async function publish(folder: string, key: KeyObject | undefined): Promise<FinishedRun> {
  const { renderRecord, removeRendered } = await loadReports();
  try {
    const result = await renderRecord(folder);
    await sealRecord(folder, key);
    return { ...result, record: folder };
  } catch (error) {
    await removeRendered(folder);
    throw error;
  }
}

/** Ends a run's record. If it cannot be saved, the result is an error, and the disk is left with no word of a pass. */
export async function closeRecord(
  { folder, start, journal, sources }: OpenRecord,
  planned: EndEvent,
  key: KeyObject | undefined,
): Promise<FinishedRun> {
  await journal.lookForRemoval();
  const end = journal.removal ? unsaved(planned, journal.removal) : planned;
  journal.append(end);
  await journal.close();
  let failure = journal.failure;
  try {
    // Whatever deleted a part of the record may have taken these too.
    if (existsSync(folder)) await writeSources(folder, sources);
    if (!failure) return await publish(folder, key);
  } catch (error) {
    failure ??= existsSync(join(folder, JOURNAL_FILE)) ? diskError(folder, error) : removedError(folder);
  }
  return salvage(folder, start, unsaved(end, failure), key);
}

function unsaved(end: EndEvent, failure: BenchseqError): EndEvent {
  if (end.code === "DISK") return end;
  if (end.outputsOff === false) return { ...end, reason: `${end.reason} ${failure.message}` };
  return { ...end, verdict: "error", code: "DISK", exitCode: EXIT.error, reason: failure.message };
}

async function salvage(
  folder: string,
  start: StartEvent,
  end: EndEvent,
  key: KeyObject | undefined,
): Promise<FinishedRun> {
  try {
    await endJournal(folder, [], end).catch(async (error) => {
      // With no end, only its age tells a list of runs that it is not being written any more.
      const longAgo = new Date(Date.parse(start.startedAt) - 60_000);
      await utimes(join(folder, JOURNAL_FILE), longAgo, longAgo);
      throw error;
    });
    return await publish(folder, key);
  } catch {
    const { resultDespite } = await loadReports();
    return { ...(await resultDespite(folder, start, end)), record: folder };
  }
}
