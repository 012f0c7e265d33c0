import { userInfo } from "node:os";
import { BenchseqError, hasCode, invalidInput } from "../../core/errors.js";
import { packageFile } from "../../core/package.js";
import { realClock } from "../../core/real-clock.js";
import { stateDir } from "../../core/state-dir.js";
import { count, printableLines } from "../../core/text.js";
import { displayPath } from "../../input/source-file.js";
import { type NotifyTarget, resolveTargets, variableOf } from "../../notify/targets.js";
import { EXIT } from "../../record/exit-code.js";
import { benchRunner } from "../../schedule/bench-runner.js";
import { type CheckedJob, checkJobs, jobWarnings } from "../../schedule/check-jobs.js";
import type { Runner } from "../../schedule/runner.js";
import { type Job, loadSchedule, type Schedule } from "../../schedule/schedule-file.js";
import { runScheduler } from "../../schedule/scheduler.js";
import { StateFile } from "../../schedule/state.js";
import { systemdUnit } from "../../schedule/systemd.js";
import { upcoming } from "../../schedule/upcoming.js";
import { stderr, stdout } from "../output.js";
import { stopSignal } from "../signals.js";
import { table } from "../table.js";

export interface ScheduleFlags {
  next?: number;
  systemd?: boolean;
}

/** Resolves to the exit code. */
export async function scheduleCommand(file: string, flags: ScheduleFlags): Promise<number> {
  const schedule = loadSchedule(file);
  if (flags.next === undefined && !flags.systemd) return serve(schedule);

  // These two post nothing, so they work in a shell that does not have the service's secrets.
  const say = (message: string): void => stderr.line(printableLines(message));
  const jobs = await check(schedule, benchRunner([], say), say);
  stdout.line(flags.next === undefined ? unitFor(schedule, jobs) : comingRuns(schedule, flags.next));
  return EXIT.pass;
}

async function serve(schedule: Schedule): Promise<number> {
  const { zone } = schedule;
  function say(message: string): void {
    if (stderr.congested) return;
    stderr.line(`${zone.format(realClock.wall())}  ${printableLines(message).replaceAll("\n", "\n  ")}`);
  }
  const runner = benchRunner(targetsOf(schedule), say);
  const jobs = await check(schedule, runner, say);
  const store = new StateFile(schedule.path);
  const name = displayPath(schedule.path);
  const lock = await store.lock();
  if ("heldBy" in lock) {
    throw new BenchseqError("REFUSED", `${name} is already being run by ${lock.heldBy}. Stop that one first.`);
  }
  try {
    const signal = stopSignal(say);
    signal.addEventListener("abort", () => say(`Stopping, on ${signal.reason}.`));
    say(`Scheduling ${count(jobs.length, "job")} from ${name} in ${zone.name}. Ctrl-C stops it.`);
    for (const { job } of jobs) say(`${job.name}: next due at ${zone.format(job.timetable.after(realClock.wall()))}.`);
    return await runScheduler({ jobs, clock: realClock, runner, store, say, signal });
  } finally {
    await lock.release();
  }
}

async function check(schedule: Schedule, runner: Runner, say: (message: string) => void): Promise<CheckedJob[]> {
  const jobs = await checkJobs(schedule.jobs, runner);
  for (const warning of jobWarnings(jobs, realClock.wall())) say(`Warning: ${warning}`);
  return jobs;
}

function targetsOf(schedule: Schedule): NotifyTarget[] {
  try {
    return resolveTargets(schedule.notify);
  } catch (error) {
    if (!hasCode(error, "INVALID_INPUT")) throw error;
    throw invalidInput([{ ...schedule.locate(["notify"]), message: error.message }]);
  }
}

function comingRuns({ jobs, zone }: Schedule, amount: number): string {
  const rows = upcoming(jobs, realClock.wall(), amount).map(({ job, due }) => [
    `${zone.weekday(due)} ${zone.format(due)}`,
    job.name,
    displayPath(job.options.plan),
    unitsOf(job),
  ]);
  if (rows.length < amount) stderr.line("The list looks no more than eight years ahead.");
  return table(rows);
}

function unitsOf({ options }: Job): string {
  const units = "slots" in options ? count(Object.keys(options.slots).length, "slot") : options.dut;
  return [units, options.sim && "(simulated)"].filter(Boolean).join(" ");
}

function unitFor(schedule: Schedule, jobs: readonly CheckedJob[]): string {
  return systemdUnit({
    command: [process.execPath, packageFile("dist/cli/main.js")],
    schedule: schedule.path,
    workingDirectory: process.cwd(),
    stateDir: stateDir(),
    user: userInfo().username,
    linkGraceMs: Math.max(...jobs.map(({ needs }) => needs.linkGraceMs)),
    variables: schedule.notify.flatMap(({ url }) => variableOf(url) ?? []),
  });
}
