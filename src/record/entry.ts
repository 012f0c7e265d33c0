import { lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { open } from "../core/files.js";
import { count } from "../core/text.js";
import { type EndEvent, VERDICTS, type Verdict } from "./events.js";
import { JOURNAL_FILE, JournalReader, readStart } from "./journal-reader.js";
import { RESULT_FILE, type RunResult } from "./result.js";

/** A record with no end is "running" while its journal grows, and "unclosed" once it has stopped. */
export type RunState = Verdict | "running" | "unclosed";

export const RUN_STATES: readonly RunState[] = [...VERDICTS, "running", "unclosed"];

/** A runner writes at least every five seconds. The rest allows for a slow disk or network share. */
const SILENT_MS = 20_000;
const TAIL_BYTES = 64 * 1024;

/** A record in a line. */
export interface RunEntry {
  id: string;
  startedAt: string;
  /** As it was recorded. Compare units by `serialKey`. */
  dut: string | null;
  plan: string;
  planVersion: string | null;
  verdict: RunState;
  reason: string | null;
  /** However the run ended. */
  failedChecks: number;
  durationMs: number | null;
  simulated: boolean;
  outputsOff: boolean | null;
  operator: string | null;
  station: string;
  slot: string | null;
  meta: Record<string, string>;
  /** The id of the record that it continues. */
  resumes: string | null;
  /** Its folder, as an absolute path. */
  record: string;
}

type Start = Pick<RunResult, "id" | "startedAt" | "dut" | "simulated" | "operator" | "station" | "slot" | "meta"> & {
  plan: Pick<RunResult["plan"], "name" | "version">;
  resumes?: { id: string } | null;
};
type Ending = Pick<RunEntry, "verdict" | "reason" | "durationMs" | "outputsOff">;

/** Counts the failed checks of a record that has no result. It keeps its place, since the journal may be growing. */
export class FailureCount {
  readonly #reader: JournalReader;
  #failed = 0;
  #reading = Promise.resolve();

  constructor(folder: string) {
    this.#reader = new JournalReader(folder);
  }

  async read(): Promise<number> {
    // One after the other, or two pages that load at once would count the same lines twice.
    this.#reading = this.#reading.then(() => this.#catchUp());
    await this.#reading;
    return this.#failed;
  }

  async #catchUp(): Promise<void> {
    try {
      for await (const events of this.#reader.batches()) {
        this.#failed += events.filter((event) => event.type === "check" && event.verdict === "fail").length;
      }
    } catch {
      // A journal that is damaged further on is still listed, with the failures before the damage.
    }
  }
}

/** "1 check failed", where the verdict does not say so. */
export function hiddenFailures({ verdict, failedChecks }: RunEntry): string | false {
  return verdict !== "fail" && failedChecks > 0 && `${count(failedChecks, "check")} failed`;
}

/** From result.json where that is sound, and else from the journal. Rejects if neither is. */
export async function readEntry(folder: string, wallMs: number, failures?: FailureCount): Promise<RunEntry> {
  try {
    const path = join(folder, RESULT_FILE);
    if (lstatSync(path).isFile()) {
      const result: RunResult = JSON.parse(readFileSync(path, "utf8"));
      if (VERDICTS.includes(result.verdict)) return entryOf(folder, result, result, result.counts.failed);
    }
  } catch {
    // The journal is the source of the result, and can stand in for it.
  }
  const [start, ending] = [await readStart(folder), await readEnding(folder, wallMs)];
  return entryOf(folder, start, ending, await (failures ?? new FailureCount(folder)).read());
}

/** Throws if the start lacks what every record has. */
export function entryOf(record: string, start: Start, ending: Ending, failedChecks: number): RunEntry {
  const { id, startedAt, dut, simulated, operator, station } = start;
  const { name: plan, version: planVersion } = start.plan;
  const { verdict, reason, durationMs, outputsOff } = ending;
  const texts = [id, startedAt, plan, station, ...[dut, planVersion, reason, operator].filter((text) => text !== null)];
  if (texts.some((text) => typeof text !== "string")) throw new Error("Its first line lacks a field.");
  return {
    id,
    startedAt,
    dut,
    plan,
    planVersion,
    verdict,
    reason,
    failedChecks,
    durationMs,
    simulated,
    outputsOff,
    operator,
    station,
    slot: start.slot ?? null,
    meta: start.meta ?? {},
    resumes: start.resumes?.id ?? null,
    record,
  };
}

export async function readEnding(folder: string, wallMs: number): Promise<Ending> {
  const file = await open(join(folder, JOURNAL_FILE));
  try {
    const { size, mtimeMs } = await file.stat();
    const { buffer, bytesRead } = await file.read(Buffer.alloc(TAIL_BYTES), {
      position: Math.max(0, size - TAIL_BYTES),
    });
    const end = asEnd(buffer.toString("utf8", 0, bytesRead).split("\n").at(-2) ?? "");
    if (end) return { ...end, durationMs: end.t };
    const verdict = wallMs - mtimeMs < SILENT_MS ? "running" : "unclosed";
    return { verdict, reason: null, durationMs: null, outputsOff: null };
  } finally {
    await file.close();
  }
}

function asEnd(line: string): EndEvent | undefined {
  try {
    const event = JSON.parse(line);
    return event.type === "end" && VERDICTS.includes(event.verdict) ? event : undefined;
  } catch {
    return undefined;
  }
}
