import type { Cancellation } from "../../core/cancellation.js";
import { sleepUntil } from "../../core/clock.js";
import { add, multiply, roundTo, tidy } from "../../core/decimal.js";
import { formatDuration } from "../../core/duration.js";
import { BenchseqError } from "../../core/errors.js";
import { checkedLevel, isShortAtZero, levelDecimals } from "../../instruments/levels.js";
import { LOAD_UNIT_OF } from "../../instruments/load.js";
import type { CommandOf } from "../../plan/command.js";
import type { LevelControl } from "../outputs/level-control.js";

type Ramp = CommandOf<"ramp">;

const SHORTEST_STAIR_MS = 100;
/** On top of one write and one reading for each stair. */
const STAIR_SLACK_MS = 30;
const LATE_AFTER_MS = 1000;

/** What a ramp really did. */
export interface RampOutcome {
  stairs: number;
  /** The largest change from one stair to the next. */
  largestStep: number;
  unit: string;
  tookMs: number;
}

export function rampDurationMs({ speed, to }: Ramp, from: number): number {
  return "overMs" in speed ? speed.overMs : tidy(Math.abs(add(to, -from)) / speed.perMs);
}

/** The set point that a ramp has reached after `elapsedMs`. */
export function rampValueAt(ramp: Ramp, from: number, elapsedMs: number, decimals: number): number {
  const overMs = rampDurationMs(ramp, from);
  if (elapsedMs >= overMs) return ramp.to;
  const travelled = (Math.abs(ramp.to - from) * elapsedMs) / overMs;
  const distance = ramp.step ? multiply(Math.floor(travelled / ramp.step + 1e-9), ramp.step) : travelled;
  return roundTo(add(from, Math.sign(ramp.to - from) * distance), decimals);
}

/** The most time that a ramp can have behind it while its supply holds `value`. */
export function rampTimeAt(ramp: Ramp, from: number, value: number): number {
  if (!ramp.step || value === ramp.to) return Infinity;
  const nextStair = Math.min(1, (Math.abs(value - from) + ramp.step) / Math.abs(ramp.to - from));
  return Math.max(0, Math.floor(rampDurationMs(ramp, from) * nextStair) - 1);
}

/** Runs a ramp by the clock. A resumed one has `servedMs` behind it, and its supply holds the value for that moment. */
export async function ramp(
  control: LevelControl,
  command: Ramp,
  stop: Cancellation,
  servedMs = 0,
): Promise<RampOutcome> {
  const { held, parts } = control;
  const { run, spec, bound } = parts;
  const { level, step } = command;
  if ((command.from ?? held[level]) === undefined && isShortAtZero(spec.model, level))
    throw new BenchseqError(
      "REFUSED",
      `${bound.name} holds no ${level}, and zero would be a short circuit. Give "from".`,
    );
  const from = checkedLevel(spec, level, command.from ?? held[level] ?? 0);
  const to = checkedLevel(spec, level, command.to);
  control.headsFor({ [level]: to });
  if (servedMs === 0 && held[level] !== from) await control.set({ [level]: from }, stop);

  const decimals = levelDecimals(spec.model, level);
  const distance = Math.abs(add(to, -from));
  const overMs = rampDurationMs(command, from);
  const startedAt = run.clock.now() - servedMs;
  const { cycleMs } = bound.station;
  const stairMs = Math.max(SHORTEST_STAIR_MS, cycleMs + Math.max(cycleMs, parts.monitor.readingMs) + STAIR_SLACK_MS);
  // Two stairs with no reading between them are better than one jump.
  const fitting = Math.max(Math.floor(overMs / stairMs), overMs >= 2 * cycleMs ? 2 : 1);
  const smooth = Math.max(1, Math.min(fitting, Math.round(distance * 10 ** decimals)));
  const stairs = distance === 0 ? 0 : step ? Math.ceil(tidy(distance / step)) : smooth;
  const dueMs = (stair: number): number => overMs * Math.min(1, step ? (stair * step) / distance : stair / stairs);
  const levelOf = (stair: number): number => {
    const travelled = step ? multiply(stair, step) : (distance * stair) / stairs;
    return stair >= stairs ? to : roundTo(add(from, Math.sign(to - from) * travelled), decimals);
  };

  const outcome: RampOutcome = { stairs: 0, largestStep: 0, unit: LOAD_UNIT_OF[level], tookMs: overMs };
  control.supervisor.expectLevel(level, from, to);
  let stair = 1;
  while (servedMs > 0 && stair < stairs && dueMs(stair) <= servedMs) stair++;
  for (; stair <= stairs; stair++) {
    const before = held[level] ?? from;
    await control.command(
      stop,
      async (ticket) => {
        // A smooth ramp that has fallen behind skips ahead, so that it ends on time and sends nothing stale.
        while (!step && stair < stairs && startedAt + dueMs(stair + 1) <= run.clock.now()) stair++;
        await control.sendLevels({ [level]: levelOf(stair) }, ticket);
        outcome.tookMs = Math.round((ticket.sentAt ?? run.clock.now()) - startedAt);
      },
      startedAt + dueMs(stair),
    );
    held[level] = levelOf(stair);
    // These may fall behind the clock, so a resume has to know how far they got.
    if (step) control.recordHeld();
    outcome.stairs++;
    outcome.largestStep = Math.max(outcome.largestStep, Math.abs(add(levelOf(stair), -before)));
  }
  if (stairs === 0) await sleepUntil(run.clock, startedAt + overMs, stop);
  await control.writeLevels({ [level]: to }, stop, true);
  control.recordHeld();

  if (step && outcome.tookMs > overMs + LATE_AFTER_MS) {
    run.warn(
      `A ramp of ${bound.name}.${level} in ${stairs} stairs took longer than the ${formatDuration(overMs)} asked for: ` +
        "every stair is written, and it cannot take them that fast. Use a larger step, or none.",
    );
  }
  return outcome;
}
