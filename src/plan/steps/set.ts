import type { Level, Levels } from "../../instruments/instrument.js";
import { LEVELS } from "../../instruments/supply.js";
import { askFor, levelKeys, levelsOf, levelWords, onOrOff, output, outputWords } from "../compile/levels.js";
import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type SetCommand = { do: "set"; device: string; output?: boolean } & Levels;

export const set = defineStep({
  description: "Sets a supply, and reads it back.",
  keys: { device, ...levelKeys, output },
  compile(input, checker): SetCommand | undefined {
    if ((input.voltage ?? input.current ?? input.output) === undefined) {
      checker.lack([], 'This sets nothing. Give "voltage", "current" or "output".');
    }
    const supply = checker.supply(input.device);
    return supply && { do: "set", ...input, ...levelsOf(input, supply, checker) };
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
  estimateMs: ({ device, voltage, current, output }, timing) =>
    ((voltage ?? current) === undefined ? 0 : timing.changeMs(device, "level")) + timing.switchMs(device, output),
});
