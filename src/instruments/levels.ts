// What a plan can set on a supply or a load, asked in one way.
import { roundTo } from "../core/decimal.js";
import { invalidInput } from "../core/errors.js";
import { formatQuantity } from "../core/quantity.js";
import { type DeviceSpec, isSupply, type LoadLevel, type LoadModel, type SupplyModel } from "./instrument.js";
import { LOAD_LEVELS, LOAD_UNIT_OF } from "./load.js";
import { LEVELS, settable } from "./supply.js";

export type LevelModel = SupplyModel | LoadModel;
export type AnyLevels = Partial<Record<LoadLevel, number>>;

export function hasLevels<Device extends DeviceSpec>(device: Device): device is Device & DeviceSpec<LevelModel> {
  return device.model.kind === "supply" || device.model.kind === "load";
}

export function levelsOfModel(model: LevelModel): readonly LoadLevel[] {
  return model.kind === "supply" ? LEVELS : LOAD_LEVELS.filter((level) => model.modes[level]);
}

export function levelDecimals(model: LevelModel, level: LoadLevel): number {
  if (model.kind === "load") return model.modes[level]?.decimals ?? 0;
  return level === "resistance" ? 0 : model.decimals[level];
}

/** `value` at the device's resolution. Throws `INVALID_INPUT` if it has no such level, or passes a rating or a ceiling. */
export function checkedLevel(device: DeviceSpec<LevelModel>, level: LoadLevel, value: number): number {
  const { model, name } = device;
  const subject = `${name}, a ${model.name}`;
  if (isSupply(device) && (level === "voltage" || level === "current")) return settable(device, level, value);
  const range = model.kind === "load" ? model.modes[level] : undefined;
  if (!range)
    throw invalidInput(`${subject}, cannot be set to a ${level}. It takes ${levelsOfModel(model).join(", ")}.`);
  const show = (amount: number): string => formatQuantity(amount, LOAD_UNIT_OF[level]);
  const rounded = Number.isFinite(value) ? roundTo(value, range.decimals) : value;
  const ceiling = (level === "resistance" ? undefined : device.max[level]) ?? Infinity;
  if (Math.max(value, rounded) > ceiling && ceiling <= range.max) {
    const advice = `Lower it, or raise devices.${name}.max.${level}.`;
    throw invalidInput(
      `${show(value)} is above the ${show(ceiling)} ceiling of ${name} (${device.benchFile}). ${advice}`,
    );
  }
  if (value >= range.min && value <= range.max) return rounded;
  const advice = value > range.max ? "Lower it." : "Raise it.";
  throw invalidInput(
    `${show(value)} is outside the ${show(range.min)} to ${show(range.max)} rating of ${subject}. ${advice}`,
  );
}

export function isShortAtZero(model: LevelModel, level: LoadLevel): boolean {
  return model.kind === "load" && (level === "resistance" || level === "voltage");
}
