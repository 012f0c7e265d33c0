// What the steps that drive a supply share: their keys, their checks and their words.
import * as z from "zod";
import { bareNumber } from "../../core/bare-number.js";
import { tidyComputed } from "../../core/decimal.js";
import { formatQuantity } from "../../core/quantity.js";
import { amount, amountOrOff, wholeNumber } from "../../input/fields.js";
import type { KeyPath } from "../../input/json-file.js";
import type { DeviceSpec, Level, ProtectionSetting, SupplyModel } from "../../instruments/instrument.js";
import { type AnyLevels, checkedLevel, type LevelModel } from "../../instruments/levels.js";
import { LOAD_LEVELS, LOAD_UNIT_OF } from "../../instruments/load.js";
import { GROUP_COUNT, PROTECTIONS, protectable } from "../../instruments/supply.js";
import { flag, respellFlag } from "../schema/fields.js";
import type { Checker } from "./checker.js";

type Supply = DeviceSpec<SupplyModel>;

/** A supply's panel may call its groups M0 to M9. */
const respellGroup = (given: unknown): unknown =>
  typeof given === "string" ? given.replace(/^m(?=\d+$)/i, "") : given;
export const group = z.preprocess(respellGroup, wholeNumber(0, GROUP_COUNT - 1)).describe("The memory group.");
export const output = flag
  .optional()
  .describe("Switches the output: off before anything else, on after everything else.");

export const levelKeys = {
  voltage: amount("V").optional().describe('The voltage set point: "12 V".'),
  current: amount("A").optional().describe('The current limit: "500 mA".'),
};

export const protectionKeys = {
  voltage: amountOrOff("V").optional().describe('The supply trips above this voltage (OVP), or "off".'),
  current: amountOrOff("A").optional().describe('The supply trips above this current (OCP), or "off".'),
  power: amountOrOff("W").optional().describe('The supply trips above this power (OPP), or "off".'),
};

export function levelsOf(input: AnyLevels, device: DeviceSpec<LevelModel>, checker: Checker): AnyLevels {
  const levels: AnyLevels = {};
  for (const level of LOAD_LEVELS) {
    const value = input[level];
    if (value !== undefined) levels[level] = checker.attempt([level], () => checkedLevel(device, level, value));
  }
  return levels;
}

export function protectionOf(
  input: ProtectionSetting,
  supply: Supply,
  checker: Checker,
  under: KeyPath,
): ProtectionSetting {
  const protection: ProtectionSetting = {};
  for (const kind of PROTECTIONS) {
    const value = input[kind];
    if (value === undefined) continue;
    protection[kind] = checker.attempt([...under, kind], () => protectable(supply, kind, value));
  }
  return protection;
}

export function askFor(levels: readonly Level[]): string {
  return `Give ${levels.map((level) => `"${level}"`).join(" and ")} here or in an earlier step.`;
}

export function amountWords(given: unknown, unit: string): string {
  const number = bareNumber(given);
  return number === undefined || !unit ? String(given) : formatQuantity(tidyComputed(number), unit);
}

export function levelWords(step: Record<string, unknown>): string[] {
  return LOAD_LEVELS.filter((level) => step[level] !== undefined).map((level) =>
    amountWords(step[level], LOAD_UNIT_OF[level]),
  );
}

export function onOrOff(given: unknown): string {
  const flag = respellFlag(given);
  if (typeof flag !== "boolean") return String(flag);
  return flag ? "on" : "off";
}

export function outputWords(given: unknown): string[] {
  return given === undefined ? [] : [`output ${onOrOff(given)}`];
}
