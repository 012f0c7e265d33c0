import { amount } from "../../input/fields.js";
import type { Level } from "../../instruments/instrument.js";
import type { AnyLevels } from "../../instruments/levels.js";
import { LOAD_LEVELS } from "../../instruments/load.js";
import { LEVELS } from "../../instruments/supply.js";
import { askFor, levelKeys, levelsOf, levelWords, onOrOff, output, outputWords } from "../compile/levels.js";
import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type SetCommand = { do: "set"; device: string; output?: boolean } & AnyLevels;

export const set = defineStep({
  description: "Sets a supply or a load, and reads it back. A load takes one level, which picks its mode.",
  keys: {
    device,
    ...levelKeys,
    resistance: amount("ohm").optional().describe('For a load: "10 ohm".'),
    power: amount("W").optional().describe('For a load: "25 W".'),
    output,
  },
  compile(input, checker): SetCommand | undefined {
    const [first, second] = LOAD_LEVELS.filter((level) => input[level] !== undefined);
    if ((first ?? input.output) === undefined)
      checker.lack([], 'This sets nothing. Give "voltage", "current" or "output".');
    const spec = checker.withLevels(input.device);
    if (second && spec?.model.kind === "load")
      return checker.flag([second], `A load holds one level at a time. Give "${first}" or "${second}", not both.`);
    return spec && { do: "set", ...input, ...levelsOf(input, spec, checker) };
  },
  words(step) {
    if (levelWords(step).length === 0) return `Switch ${step.device} ${onOrOff(step.output)}`;
    return `Set ${step.device} to ${[...levelWords(step), ...outputWords(step.output)].join(", ")}`;
  },
  drives: "set points",
  follow(command, supply, step) {
    for (const level of LEVELS) if (step[level] !== undefined) supply.levels.set(level, command[level] ?? null);
    supply.on = command.output ?? supply.on;
    const isUnsafe = (level: Level): boolean => level === "voltage" || supply.spec.max.current === undefined;
    const missing = LEVELS.filter((level) => !supply.levels.has(level) && isUnsafe(level));
    if (!command.output || missing.length === 0) return undefined;
    const message = `${command.device} would switch on with whatever ${missing.join(" and ")} was left in it.`;
    return { path: ["output"], message: `${message} ${askFor(missing)}` };
  },
  followOther(command, held) {
    for (const level of LOAD_LEVELS) if (level in command) held.add(level);
    if (!command.output || held.size > 0) return undefined;
    const advice = 'Give "current", "resistance", "power" or "voltage" here or in an earlier step.';
    return { path: ["output"], message: `${command.device} would switch on at whatever it was left at. ${advice}` };
  },
  estimateMs: ({ device, voltage, current, resistance, power, output }, timing) =>
    ((voltage ?? current ?? resistance ?? power) === undefined ? 0 : timing.changeMs(device, "level")) +
    timing.switchMs(device, output),
});
