// The steps that write to an instrument.
import { fromCounts, roundTo } from "../../core/decimal.js";
import { parseRate } from "../../core/duration.js";
import { invalidInput } from "../../core/errors.js";
import { formatQuantity, parseQuantity, type Quantity } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import type { KeyPath } from "../../input/json-file.js";
import type { DeviceSpec, Level, Levels, ProtectionSetting, SupplyModel } from "../../instruments/instrument.js";
import type { Settings } from "../../instruments/settings.js";
import { LEVELS, PROTECTIONS, protectable, settable, UNIT_OF } from "../../instruments/supply.js";
import type { Command, CommandOf } from "../command.js";
import type { StepInput } from "../schema/steps.js";
import type { Checker } from "./checker.js";
import { compileWatches } from "./judging.js";
import { compareRange } from "./neighbours.js";

type Supply = DeviceSpec<SupplyModel>;

function levelsOf(input: Levels, supply: Supply, checker: Checker): Levels {
  const levels: Levels = {};
  for (const level of LEVELS) {
    const value = input[level];
    if (value !== undefined) levels[level] = checker.attempt([level], () => settable(supply, level, value));
  }
  return levels;
}

function protectionOf(input: ProtectionSetting, supply: Supply, checker: Checker, under: KeyPath): ProtectionSetting {
  const protection: ProtectionSetting = {};
  for (const kind of PROTECTIONS) {
    const value = input[kind];
    if (value === undefined) continue;
    protection[kind] = checker.attempt([...under, kind], () => protectable(supply, kind, value));
  }
  return protection;
}

export function set(input: StepInput<"set">, checker: Checker): Command | undefined {
  if ((input.voltage ?? input.current ?? input.output) === undefined) {
    checker.lack([], 'This sets nothing. Give "voltage", "current" or "output".');
  }
  const supply = checker.supply(input.device);
  return supply && { do: "set", ...input, ...levelsOf(input, supply, checker) };
}

export function ramp(input: StepInput<"ramp">, checker: Checker): Command | undefined {
  const watch = compileWatches(input.watch, checker, input.onFail);
  const found = checker.channel(input.channel, ["channel"]);
  const supply = found && checker.supply(found.device, ["channel"]);
  if (!found || !supply) return undefined;
  const level = LEVELS.find((name) => [name, `${name}Set`].includes(found.channel.name));
  if (!level) return checker.flag(["channel"], `Only ${found.device}.voltage and ${found.device}.current can ramp.`);

  compareRange([["from"], input.from], [["to"], input.to], [["step"], input.step], UNIT_OF[level], checker);
  const read = (key: "from" | "to" | "step", parse: typeof settable): number | undefined => {
    const given: Quantity | undefined = input[key];
    if (given === undefined) return undefined;
    return checker.attempt([key], () => parse(supply, level, parseQuantity(given, UNIT_OF[level])));
  };
  const from = read("from", settable);
  const to = read("to", settable);
  const step = read("step", stair);
  const rises = to !== undefined && from !== undefined && to > from;
  const speed = speedOf(input, level, rises, checker);
  if (to === undefined || !speed) return undefined;
  return { do: "ramp", device: found.device, level, from, to, speed, step, watch };
}

function stair({ model, name }: Supply, level: Level, height: number): number {
  const finest = fromCounts(1, model.decimals[level]);
  if (height >= finest) return roundTo(height, model.decimals[level]);
  throw invalidInput(`${name} moves in steps of ${formatQuantity(finest, UNIT_OF[level])}. Use at least that.`);
}

function speedOf(
  input: StepInput<"ramp">,
  level: Level,
  rises: boolean,
  checker: Checker,
): CommandOf<"ramp">["speed"] | undefined {
  const { over, rate } = input;
  if (rate === undefined) {
    return over === undefined ? checker.lack([], 'A ramp needs a speed. Give "over" or "rate".') : { overMs: over };
  }
  if (over !== undefined) return checker.flag(["rate"], 'A ramp has one speed. Give "over" or "rate", not both.');
  return checker.attempt(["rate"], () => {
    const perMs = parseRate(rate, UNIT_OF[level]);
    if (perMs === 0) throw invalidInput(`At ${quote(rate)} the ramp would never end. Give a rate above zero.`);
    if (perMs < 0 && rises) throw invalidInput(`${quote(rate)} falls, but "from" and "to" rise. Correct one of them.`);
    return { perMs: Math.abs(perMs) };
  });
}

export function protect(input: StepInput<"protect">, checker: Checker): Command | undefined {
  const { device, clear = false } = input;
  if ((input.voltage ?? input.current ?? input.power ?? input.clear) === undefined) {
    checker.lack([], 'This protects nothing. Give "voltage", "current", "power" or "clear".');
  }
  const supply = checker.supply(device);
  if (!supply) return undefined;
  if (clear && supply.model.protections.length === 0) {
    checker.flag(["clear"], `${device}, a ${supply.model.name}, has no protection to clear. Remove this.`);
  }
  return { do: "protect", device, protect: protectionOf(input, supply, checker, []), clear };
}

export function store(input: StepInput<"store">, checker: Checker): Command | undefined {
  const supply = checker.supply(input.device);
  if (!supply) return undefined;
  const protection = input.protect && { protect: protectionOf(input.protect, supply, checker, ["protect"]) };
  return { do: "store", ...input, ...levelsOf(input, supply, checker), ...protection };
}

export function recall(input: StepInput<"recall">, checker: Checker): Command | undefined {
  return checker.supply(input.device) && { do: "recall", ...input };
}

export function configure({ device, ...settings }: StepInput<"configure">, checker: Checker): Command | undefined {
  const names = Object.keys(settings) as (keyof Settings)[];
  if (names.length === 0) checker.lack([], 'This changes nothing. Give a setting, such as "keyLock".');
  const model = checker.device(device)?.model;
  if (!model) return undefined;
  const offered = model.settings.filter((name) => name !== "baud" && name !== "address");
  for (const name of names.filter((wanted) => !model.settings.includes(wanted))) {
    const advice = offered.length > 0 ? `It has ${offered.join(", ")}.` : "It has none.";
    checker.flag([name], `${device}, a ${model.name}, has no setting ${quote(name)}. ${advice}`);
  }
  return { do: "configure", device, settings };
}

export function zero({ device }: StepInput<"zero">, checker: Checker): Command | undefined {
  const model = checker.device(device)?.model;
  if (!model) return undefined;
  if (model.family === "dp1") return { do: "zero", device };
  return checker.flag(["device"], `${device}, a ${model.name}, cannot be zeroed. Only a DP1 can.`);
}

/** The supply whose output or set points a command can change. */
export function drivenBy(command: Command): string | undefined {
  switch (command.do) {
    case "set":
    case "ramp":
    case "protect":
    case "store":
    case "recall":
      return command.device;
    default:
      return undefined;
  }
}
