// What the guard, or a later command, does for runs whose runner is gone.
import { existsSync } from "node:fs";
import { type OpenBench, openBench, type Reachable } from "../bench/open-bench.js";
import { portKey } from "../bus/port-lock.js";
import { sleep } from "../core/clock.js";
import { hasCode, messageOf, systemCode } from "../core/errors.js";
import { realClock } from "../core/real-clock.js";
import type { OffOutcome } from "../engine/devices.js";
import { switchOff } from "../engine/switch-off.js";
import { allOff, unconfirmedWarning } from "../engine/verdict.js";
import type { SupplyModel } from "../instruments/instrument.js";
import { MODELS } from "../instruments/models.js";
import { notify } from "../notify/post.js";
import type { NotifyTarget } from "../notify/targets.js";
import type { EndEvent, JournalEvent } from "../record/events.js";
import { readStart } from "../record/journal-reader.js";
import { endJournal, lastEvent } from "../record/journal-writer.js";
import { isSealed } from "../record/seal.js";
import { loadSigningKey } from "../record/signing.js";
import { publish } from "./close-record.js";
import { forgetOpenRun, markerPath, type OpenRun, type SupplyAddress, saveOpenRun } from "./open-runs.js";

/** The dead runner's last frame may have gone out just now, and a DPS needs this long after one. */
const QUIET_MS = 520;
const LOCK_RETRY_MS = 20;

export interface Rescuer {
  by: Exclude<EndEvent["closedBy"], "runner">;
  /** What became of the runner, as a sentence. */
  cause: string;
  targets: readonly NotifyTarget[];
  say(message: string): void;
}

interface Task {
  run: OpenRun;
  supply: SupplyAddress;
}

/** Switches off the supplies of `runs`, whose locks the caller holds, and closes their records. True if all are off. */
export async function rescue(runs: readonly OpenRun[], rescuer: Rescuer): Promise<boolean> {
  const byPort = new Map<string, Task[]>();
  for (const run of runs) {
    for (const supply of run.supplies) {
      const key = portKey(supply.bus.port);
      byPort.set(key, [...(byPort.get(key) ?? []), { run, supply }]);
    }
  }
  const outcomes = new Map(
    (await Promise.all([...byPort.values()].map((tasks) => switchLineOff(tasks, rescuer)))).flat(),
  );
  const settled = runs.map((run) =>
    settle(
      run,
      run.supplies.flatMap((supply) => outcomes.get(supply) ?? []),
      rescuer,
    ),
  );
  return (await Promise.all(settled)).every(Boolean);
}

function reachable({ supply }: Task, line: Task): Reachable & { model: SupplyModel } {
  const model = MODELS.find(({ name }) => name === supply.model);
  if (model?.kind !== "supply") throw new Error(`This benchseq knows no supply named ${supply.model}.`);
  return { ...supply, model, bus: line.supply.bus };
}

async function switchLineOff(tasks: readonly Task[], { by }: Rescuer): Promise<[SupplyAddress, OffOutcome][]> {
  const [line] = tasks;
  if (!line) return [];
  const graceMs = Math.max(...tasks.map(({ run }) => run.graceMs));
  let bench: OpenBench;
  try {
    bench = await takeLine(reachable(line, line), graceMs, by);
  } catch (error) {
    return tasks.map(({ supply }) => [supply, { device: supply.alias, confirmed: false, reason: messageOf(error) }]);
  }
  const outcomes = tasks.map(async (task): Promise<[SupplyAddress, OffOutcome]> => {
    const { run, supply } = task;
    const bound = bench.bind(reachable(task, line), () => undefined);
    // The guard comes moments after the runner saw this very supply, so it loses no time in asking again.
    if (by === "guard" && run.phase !== "starting") await bound.station.admit(async () => undefined);
    const result = await switchOff(bound, realClock, run.phase === "starting" ? 0 : graceMs);
    const neverUsed = !result.confirmed && !result.reached && run.phase === "starting";
    return [supply, { ...result, device: supply.alias, confirmed: neverUsed ? null : result.confirmed }];
  });
  return Promise.all(outcomes).finally(() => bench.close());
}

async function takeLine(device: Reachable, graceMs: number, by: Rescuer["by"]): Promise<OpenBench> {
  const clock = realClock;
  const deadline = clock.now() + (by === "guard" ? Math.max(graceMs, 2000) : 0);
  const holder = `benchseq, switching off after a run that broke off`;
  for (;;) {
    try {
      return await openBench([device], { clock, graceMs, holder, quietUntil: clock.now() + QUIET_MS });
    } catch (error) {
      if (!hasCode(error, "PORT_BUSY") || clock.now() >= deadline) throw error;
      await sleep(clock, LOCK_RETRY_MS);
    }
  }
}

async function settle(run: OpenRun, offs: readonly OffOutcome[], rescuer: Rescuer): Promise<boolean> {
  const { say } = rescuer;
  const supplies = run.supplies.filter((_, index) => offs[index]?.confirmed === false);
  const confirmed = offs.filter((off) => off.confirmed).map(({ device }) => device);
  const quietly = (error: unknown): void => say(`The state folder could not be updated (${messageOf(error)}).`);
  // Whatever is off now must not be switched off again under a later run.
  await saveOpenRun({ cause: rescuer.cause, ...run, supplies, phase: "ended" }).catch(quietly);
  if (confirmed.length > 0) say(`Switched off ${confirmed.join(", ")}, after the run in ${run.record}.`);
  if (supplies.length > 0) {
    say(`${unconfirmedWarning(offs)} If that supply is gone for good, delete ${markerPath(run.id)}.`);
  }
  let diskIsFull = false;
  try {
    if (existsSync(run.record) && !isSealed(run.record))
      await close(run, offs, { ...rescuer, cause: run.cause ?? rescuer.cause });
  } catch (error) {
    say(`The record in ${run.record} could not be closed (${messageOf(error)}).`);
    diskIsFull = ["ENOSPC", "EDQUOT", "EFBIG"].includes(systemCode(error) ?? "");
  }
  if (supplies.length === 0 && !diskIsFull) await forgetOpenRun(run.id).catch(quietly);
  return supplies.length === 0;
}

async function close(run: OpenRun, offs: readonly OffOutcome[], rescuer: Rescuer): Promise<void> {
  const { say, targets } = rescuer;
  await (run.end ? endJournal(run.record, [], run.end) : endAsInterrupted(run, offs, rescuer));
  const result = await publish(run.record, keyOf(run, say));
  const cause = result.closedBy === "runner" ? "A run could not write its report at the time." : rescuer.cause;
  say(`${cause} Its record is closed as "${result.verdict}": ${run.record}`);
  if (result.verdict === "interrupted") say(`To go on from there: benchseq resume "${run.record}"`);
  // A runner that reached its end has posted it.
  if (!run.end) await notify(targets, result, say);
}

function keyOf({ sign }: OpenRun, say: Rescuer["say"]): ReturnType<typeof loadSigningKey> | undefined {
  try {
    return sign === null ? undefined : loadSigningKey(sign);
  } catch (error) {
    say(`The record stays unsigned: ${messageOf(error)}`);
    return undefined;
  }
}

async function endAsInterrupted(run: OpenRun, offs: readonly OffOutcome[], { by, cause }: Rescuer): Promise<void> {
  const { event: last } = await lastEvent(run.record);
  // A runner that got as far as its verdict died only while writing the reports.
  if (!last || last.type === "end") return;
  const { startedAt } = await readStart(run.record);
  const t = Math.max(last.t, realClock.wall() - Date.parse(startedAt));
  const events: JournalEvent[] = [{ t, type: "gap", device: null, cause: "stall", fromT: last.t, recovered: false }];
  for (const { device, confirmed } of offs) if (confirmed !== null) events.push({ t, type: "off", device, confirmed });
  const reason = [unconfirmedWarning(offs), cause].filter(Boolean).join(" ");
  const outputsOff = allOff(offs);
  await endJournal(run.record, events, {
    t,
    type: "end",
    verdict: "interrupted",
    reason,
    code: null,
    exitCode: null,
    outputsOff,
    closedBy: by,
  });
}
