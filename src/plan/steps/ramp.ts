import * as z from "zod";
import { fromCounts, roundTo } from "../../core/decimal.js";
import { parseRate } from "../../core/duration.js";
import { invalidInput } from "../../core/errors.js";
import { formatQuantity, parseQuantity, type Quantity } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import { anyQuantity, positiveDuration } from "../../input/fields.js";
import type { DeviceSpec, LoadLevel } from "../../instruments/instrument.js";
import {
  checkedLevel,
  hasLevels,
  isShortAtZero,
  type LevelModel,
  levelDecimals,
  levelsOfModel,
} from "../../instruments/levels.js";
import { LOAD_LEVELS, LOAD_UNIT_OF } from "../../instruments/load.js";
import type { Checker } from "../compile/checker.js";
import { compileWatches } from "../compile/judging.js";
import { amountWords } from "../compile/levels.js";
import { compareRange } from "../compile/neighbours.js";
import type { Watch } from "../criteria.js";
import { watch, watchesOnFail } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type Ramp = {
  do: "ramp";
  device: string;
  level: LoadLevel;
  /** Where absent, the ramp starts from what the plan last set, or else from zero. */
  from?: number;
  to: number;
  speed: { overMs: number } | { perMs: number };
  /** At least the supply's resolution. */
  step?: number;
  watch: Watch[];
};

export const ramp = defineStep({
  description: "Moves a set point with the clock.",
  keys: {
    channel: z.string().describe('A supply\'s voltage or current, or any level of a load: "psu.voltage".'),
    from: anyQuantity.optional().describe("Where it starts. What the plan last set, or else zero, if absent."),
    to: anyQuantity.describe("Where it ends."),
    over: positiveDuration.optional().describe("How long it takes. Give this or a rate."),
    rate: z.string().optional().describe('How fast it moves: "2 V/s".'),
    step: anyQuantity.optional().describe("The height of a stair. Every stair is written."),
    watch,
    onFail: watchesOnFail,
  },
  compile(input, checker): Ramp | undefined {
    const watch = compileWatches(input.watch, checker, input.onFail);
    const found = checker.channel(input.channel, ["channel"]);
    const spec = found && checker.withLevels(found.device, ["channel"]);
    if (!found || !spec) return undefined;
    const levels = levelsOfModel(spec.model);
    const level = levels.find((name) => [name, `${name}Set`].includes(found.channel.name));
    if (!level)
      return checker.flag(
        ["channel"],
        `Only ${levels.map((name) => `${found.device}.${name}`).join(" and ")} can ramp.`,
      );

    compareRange([["from"], input.from], [["to"], input.to], [["step"], input.step], LOAD_UNIT_OF[level], checker);
    const read = (key: "from" | "to" | "step", parse: typeof checkedLevel): number | undefined => {
      const given: Quantity | undefined = input[key];
      if (given === undefined) return undefined;
      return checker.attempt([key], () => parse(spec, level, parseQuantity(given, LOAD_UNIT_OF[level])));
    };
    const from = read("from", checkedLevel);
    const to = read("to", checkedLevel);
    const step = read("step", stair);
    const rises = to !== undefined && from !== undefined && to > from;
    const speed = speedOf(input, level, rises, checker);
    if (to === undefined || !speed) return undefined;
    return { do: "ramp", device: found.device, level, from, to, speed, step, watch };
  },
  words(step) {
    const unit =
      LOAD_UNIT_OF[LOAD_LEVELS.find((level) => String(step.channel).toLowerCase().includes(`.${level}`)) ?? "voltage"];
    const from = step.from === undefined ? "" : ` from ${amountWords(step.from, unit)}`;
    const speed = step.rate === undefined ? `over ${step.over}` : `at ${step.rate}`;
    const stairs = step.step === undefined ? "" : ` in steps of ${amountWords(step.step, unit)}`;
    return `Ramp ${step.channel}${from} to ${amountWords(step.to, unit)} ${speed}${stairs}`;
  },
  drives: "set points",
  follow({ level, to }, supply) {
    supply.levels.set(level, to);
    return undefined;
  },
  followOther({ device, level, from }, held, spec) {
    const unknown = from === undefined && !held.has(level) && hasLevels(spec) && isShortAtZero(spec.model, level);
    held.add(level);
    return unknown
      ? { path: [], message: `${device} holds no ${level}, and zero would be a short circuit. Give "from".` }
      : undefined;
  },
  estimateMs({ device, level, from, to, speed, step }, timing) {
    const held = timing.supplies.levelOf(device, level);
    const distance = Math.abs(to - (from ?? held ?? 0));
    const stairsMs = step ? Math.ceil(distance / step) * timing.requestMs(device) : 0;
    const jumpMs = (from ?? held) === held ? 0 : timing.changeMs(device, "level");
    const overMs = "overMs" in speed ? speed.overMs : distance / speed.perMs;
    return jumpMs + Math.max(overMs, stairsMs) + timing.changeMs(device, "level");
  },
  leastMs({ device, level, from, to, speed }, timing) {
    if ("overMs" in speed) return speed.overMs;
    return Math.abs(to - (from ?? timing.supplies.levelOf(device, level) ?? to)) / speed.perMs;
  },
});

function stair({ model, name }: DeviceSpec<LevelModel>, level: LoadLevel, height: number): number {
  const finest = fromCounts(1, levelDecimals(model, level));
  if (height >= finest) return roundTo(height, levelDecimals(model, level));
  throw invalidInput(`${name} moves in steps of ${formatQuantity(finest, LOAD_UNIT_OF[level])}. Use at least that.`);
}

function speedOf(
  { over, rate }: { over?: number; rate?: string },
  level: LoadLevel,
  rises: boolean,
  checker: Checker,
): Ramp["speed"] | undefined {
  if (rate === undefined) {
    return over === undefined ? checker.lack([], 'A ramp needs a speed. Give "over" or "rate".') : { overMs: over };
  }
  if (over !== undefined) return checker.flag(["rate"], 'A ramp has one speed. Give "over" or "rate", not both.');
  return checker.attempt(["rate"], () => {
    const perMs = parseRate(rate, LOAD_UNIT_OF[level]);
    if (perMs === 0) throw invalidInput(`At ${quote(rate)} the ramp would never end. Give a rate above zero.`);
    if (perMs < 0 && rises) throw invalidInput(`${quote(rate)} falls, but "from" and "to" rise. Correct one of them.`);
    return { perMs: Math.abs(perMs) };
  });
}
