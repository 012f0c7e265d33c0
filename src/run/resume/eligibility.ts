// Whether the way in which a run ended lets it go on.
import { readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type BenchseqError, invalidInput } from "../../core/errors.js";
import { describeFailure } from "../../engine/judging/judge.js";
import { displayPath } from "../../input/source-file.js";
import type { EndEvent, StartEvent, StoppingEvent } from "../../record/events.js";
import { readJournal, readStart } from "../../record/journal-reader.js";

interface Ending {
  stopping?: StoppingEvent;
  end?: EndEvent;
  /** True if it stopped while a device, or the whole bench, was out of touch. */
  inGap: boolean;
  failures: number;
  /** The failed check that ended its steps, in words. */
  stoppedBy?: string;
}

export function refusal(folder: string, why: string): BenchseqError {
  return invalidInput([{ file: displayPath(folder), message: `This run cannot be resumed: ${why}` }]);
}

async function endingOf(folder: string): Promise<Ending> {
  const ending: Ending = { inGap: false, failures: 0 };
  for await (const events of readJournal(folder)) {
    for (const event of events) {
      if (event.type === "gap" && !ending.stopping) ending.inGap = !event.recovered;
      if (event.type === "stopping") ending.stopping = event;
      if (event.type === "check" && event.verdict === "fail") ending.failures++;
      if (event.type === "check" && event.stops) ending.stoppedBy ??= describeFailure(event);
      if (event.type === "end") ending.end = event;
    }
  }
  return ending;
}

/** Throws `INVALID_INPUT` unless the run in `folder` broke off. `out` is where its continuation would go. */
export async function checkResumable(folder: string, start: StartEvent, out: string): Promise<void> {
  const { stopping, end, inGap, failures, stoppedBy } = await endingOf(folder);
  if (!end) throw refusal(folder, "it is still running, or its port is in use. Wait for that to end.");
  const lostTouch = end.code === "LINK" || end.code === "UNWATCHED";
  const brokeOff = lostTouch || end.verdict === "interrupted" || end.verdict === "aborted";
  // How it ended can hide why it stopped: a failed unit whose switch-off then went wrong is still a failed unit.
  const judged = stopping?.cause === "failed" || (stopping?.cause === "error" && !inGap && end.exitCode !== 3);
  if (!brokeOff || judged || stoppedBy !== undefined) {
    const why = brokeOff
      ? `it had already stopped for this reason: ${stoppedBy ?? stopping?.reason}`
      : `it ended as "${end.verdict}".`;
    const rule = "Only a run that was interrupted, was aborted or lost its link can go on.";
    throw refusal(folder, `${why} ${rule} Start a new run.`);
  }

  for (const later of await continuationsOf(start, [dirname(folder), out])) {
    const continued = await endingOf(later);
    const why = "it has been resumed before";
    if (continued.end?.verdict === "pass")
      throw refusal(folder, `${why}, and passed. That is in ${displayPath(later)}.`);
    if (continued.failures <= failures) continue;
    const advice = "Resume that record, or start a new run.";
    throw refusal(folder, `${why}, and a check failed then. That is in ${displayPath(later)}. ${advice}`);
  }
}

/** The records in `places` that continue the same run: they all keep its starting time. */
async function continuationsOf({ startedAt, dut, slot, plan }: StartEvent, places: string[]): Promise<string[]> {
  const found: string[] = [];
  for (const place of new Set(places)) {
    const names = await readdir(place).catch(() => []);
    for (const name of names.filter((each) => each.includes("_resumed"))) {
      const other = await readStart(join(place, name)).catch(() => undefined);
      const sameUnit = other?.dut === dut && other.slot === slot && other.plan.sha256 === plan.sha256;
      if (sameUnit && other.startedAt === startedAt) found.push(join(place, name));
    }
  }
  return found;
}
