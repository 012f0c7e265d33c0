// A lock that is free proves nothing about a run whose lock could not be seen from here.
import { existsSync, statSync } from "node:fs";
import { uptime } from "node:os";
import { dirname, join } from "node:path";
import { sleep } from "../core/clock.js";
import { bootId } from "../core/processes.js";
import { realClock } from "../core/real-clock.js";
import { JOURNAL_FILE } from "../record/journal-reader.js";
import { isSealed } from "../record/seal.js";
import { markerPath, type OpenRun } from "./open-runs.js";

/** A runner writes to its journal at least every five seconds, and one that stands still for five is killed. */
const SILENT_MS = 8000;
const LOOK_EVERY_MS = 100;

function statOf(path: string): { size: number; mtimeMs: number } | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** For a run whose lock is free. Unless it is `patient`, it does not wait to see whether a fresh journal grows. */
export async function fateOf(run: OpenRun, patient: boolean): Promise<"dead" | "alive" | "unknown"> {
  const lockWouldShow = run.lockedInBoot !== undefined && run.lockedInBoot === bootId();
  if (lockWouldShow || run.end || isSealed(run.record)) return "dead";
  const journal = join(run.record, JOURNAL_FILE);
  const first = statOf(journal);
  if (!first) {
    const beforeBoot = realClock.wall() - (statOf(markerPath(run.id))?.mtimeMs ?? 0) > uptime() * 1000;
    const wasDeleted = existsSync(dirname(run.record));
    return run.phase === "ended" || beforeBoot || wasDeleted ? "dead" : "unknown";
  }
  // A clock that was set back makes the journal seem to be from the future.
  const deadline = realClock.now() + SILENT_MS - Math.max(0, realClock.wall() - first.mtimeMs);
  while (realClock.now() < deadline) {
    if (!patient) return "alive";
    await sleep(realClock, LOOK_EVERY_MS);
    if (statOf(journal)?.size !== first.size) return "alive";
  }
  return "dead";
}
