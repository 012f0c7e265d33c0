import { setMaxListeners } from "node:events";
import { rm } from "node:fs/promises";
import { type OpenOptions, openBench } from "../bench/open-bench.js";
import { Cancellation } from "../core/cancellation.js";
import type { Clock } from "../core/clock.js";
import { invalidInput } from "../core/errors.js";
import { nodeProblem } from "../core/package.js";
import { realClock } from "../core/real-clock.js";
import { VirtualClock } from "../core/virtual-clock.js";
import { displayPath } from "../input/source-file.js";
import type { PlanContext } from "../plan/plan.js";
import type { FinishedRun } from "../record/result.js";
import { Guard } from "./guard/client.js";
import { recoverPorts } from "./guard/find-orphans.js";
import { type OpenRecord, openRecord } from "./open-record.js";
import type { PreparedRun, Unit } from "./prepare.js";
import { harmless, type ReadyUnit, type Rig, runUnit } from "./unit-run.js";

/** A clock and a simulation of the caller's own. */
export interface Stand {
  clock: Clock;
  simulation: OpenOptions["simulation"];
}

async function standFor({ simulated, options, bench, units }: PreparedRun): Promise<Stand> {
  if (!simulated) return { clock: realClock, simulation: undefined };
  const { simulate } = await import("../sim/simulation.js");
  const clock = options.realtime ? realClock : new VirtualClock();
  return { clock, simulation: simulate(bench, clock, units[0]?.seed) };
}

/**
 * Carries out a prepared run, and gives a result for each unit. It rejects, with `PORT_BUSY`, `INVALID_INPUT` or `DISK`,
 * only before anything has been sent, and then leaves no record.
 */
export async function executeRun(prepared: PreparedRun, stand?: Stand): Promise<FinishedRun[]> {
  const tooOld = nodeProblem();
  if (tooOld) throw invalidInput(tooOld);
  const { options, units, targets } = prepared;
  const { clock, simulation } = stand ?? (await standFor(prepared));
  if (options.signal) setMaxListeners(units.length + 10, options.signal);
  if (!clock.virtual) await recoverPorts(prepared.ports, harmless(options.onMessage?.bind(options)), targets);

  const devices = units.flatMap((unit) => [...unit.devices.values()]);
  const plans = [...new Set(units.map(({ plan }) => displayPath(plan.file.path)))].join(", ");
  const bench = await openBench(devices, {
    clock,
    simulation,
    graceMs: prepared.bench.linkGraceMs,
    holder: `a benchseq run of ${plans}, started at ${new Date(clock.wall()).toISOString()}`,
    trace: options.onTrace && harmless(options.onTrace.bind(options)),
  });
  let guard: Guard | undefined;
  try {
    const ready = await clock.hold(readyUnits(prepared, clock));
    guard = clock.virtual ? undefined : new Guard(targets);
    const rig: Rig = { prepared, clock, bench, guard, inUse: new Cancellation() };
    const running = ready.map((unit) => runUnit(rig, unit));
    // The ports are free for the next run while this one's reports are still being written.
    const closed = Promise.all(running.map(({ off }) => off)).then(() => {
      rig.inUse.cancel();
      return bench.close();
    });
    const finished = running.map((unit) => unit.finished);
    // Whatever goes wrong with one unit's record, the others keep their ports and their guard to the end.
    await Promise.allSettled([...finished, closed]);
    return await Promise.all(finished);
  } finally {
    await bench.close();
    await guard?.dismiss();
  }
}

/** Opens a record and starts the plan for every unit, or for none. */
async function readyUnits(prepared: PreparedRun, clock: Clock): Promise<ReadyUnit[]> {
  const records: OpenRecord[] = [];
  const ready: ReadyUnit[] = [];
  try {
    for (const unit of prepared.units) {
      const record = await openRecord(prepared, unit, clock);
      records.push(record);
      const { seed, dut, slot } = unit;
      const context = { clock, startedAtMs: Date.parse(record.start.startedAt), seed, dut, slot };
      ready.push({ unit, record, ...(await startPlan(unit, context)) });
    }
    return ready;
  } catch (error) {
    await Promise.all(ready.map(({ planRun }) => planRun.close()));
    for (const { journal, folder } of records) {
      await journal.close();
      await rm(folder, { recursive: true, force: true }).catch(() => undefined);
    }
    throw error;
  }
}

async function startPlan(unit: Unit, context: PlanContext): Promise<Pick<ReadyUnit, "planRun" | "resumption">> {
  if (!unit.resumes) return { planRun: unit.bound.start(context) };
  const { replay } = await import("./resume/replay-plan.js");
  return replay(unit.resumes.folder, unit.resumes.start, unit.bound.start(context), unit.bound.watch);
}
