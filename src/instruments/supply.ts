// What all supplies have in common.
import { type Channel, MODES } from "../core/channel.js";
import { roundTo, tidy } from "../core/decimal.js";
import { invalidInput } from "../core/errors.js";
import { formatQuantity } from "../core/quantity.js";
import type { DeviceSpec, Level, Levels, Model, Protection, SupplyModel } from "./instrument.js";

export const UNIT_OF = { voltage: "V", current: "A", power: "W" } as const;
export const LEVELS = ["voltage", "current"] as const;
export const PROTECTIONS = [...LEVELS, "power"] as const;
export const TRIP_OF = { voltage: "OVP", current: "OCP", power: "OPP" } as const;
export const GROUP_COUNT = 10;

/** Protection may lie this far above the rating, so that a supply at full output does not trip. */
const PROTECTION_HEADROOM = 1.01;

/** A unit ignores a level that it cannot take, and no source says how far above its rating that is. */
const MOST_HEADROOM_AMPS = 0.2;

export function supplyChannels(decimals: SupplyModel["decimals"], ...more: Channel[]): Channel[] {
  return [
    { name: "voltage", kind: "measured", unit: "V", decimals: decimals.voltage },
    { name: "current", kind: "measured", unit: "A", decimals: decimals.current },
    { name: "power", kind: "measured", unit: "W", decimals: Math.max(decimals.current, decimals.voltage) },
    { name: "voltageSet", kind: "setPoint", unit: "V", decimals: decimals.voltage },
    { name: "currentSet", kind: "setPoint", unit: "A", decimals: decimals.current },
    { name: "output", kind: "switch" },
    { name: "mode", kind: "state", states: MODES },
    ...more,
  ];
}

/** True where the maker gives no rating. */
export function needsCeilings(model: Model): boolean {
  return model.kind === "supply" && LEVELS.some((level) => model.rating[level] === undefined);
}

/** With all of its digits, since it is judged. */
export function powerOf(voltage: number, current: number): number {
  return tidy(voltage * current);
}

/** A supply's own CV/CC flag means nothing while its output is off. */
export function modeOf(output: boolean, limitsCurrent: boolean): string {
  if (!output) return "OFF";
  return limitsCurrent ? "CC" : "CV";
}

/** `value` at the supply's resolution. Throws `INVALID_INPUT` if it passes the rating or the bench's ceiling. */
export function settable(device: DeviceSpec<SupplyModel>, level: Level, value: number): number {
  const { model, name } = device;
  const show = (amount: number): string => formatQuantity(amount, UNIT_OF[level]);
  if (!(value >= 0 && value < Infinity)) throw invalidInput(`${name} cannot be set to ${show(value)}. Use 0 or more.`);
  const rounded = roundTo(value, model.decimals[level]);
  const highest = Math.max(value, rounded);
  const ceiling = device.max[level] ?? Infinity;
  const rating = model.rating[level] ?? Infinity;
  if (highest > ceiling && ceiling <= rating) {
    const subject = value > ceiling ? show(value) : `${show(value)} rounds to ${show(rounded)}, which`;
    throw invalidInput(
      `${subject} is above the ${show(ceiling)} ceiling of ${name} (${device.benchFile}). ` +
        `Lower it, or raise devices.${name}.max.${level}.`,
    );
  }
  if (highest > rating) {
    throw invalidInput(`${show(value)} is above the ${show(rating)} rating of ${name}, a ${model.name}. Lower it.`);
  }
  return rounded;
}

export function highestProtection(model: SupplyModel, kind: keyof Protection): number {
  const rating = model.rating[kind];
  if (rating === undefined) return Infinity;
  const most = kind === "current" ? rating + MOST_HEADROOM_AMPS : Infinity;
  return roundTo(Math.min(rating * PROTECTION_HEADROOM, most), model.decimals[kind]);
}

/** A protection level as a number. */
export function tripLevel(setting: number | "off" | undefined): number {
  return typeof setting === "number" ? setting : Infinity;
}

/** The order in which to write `kinds` one by one, so that no state on the way allows more than both ends do. */
export function loweredFirst<Kind extends string>(kinds: readonly Kind[], lowers: (kind: Kind) => boolean): Kind[] {
  return kinds.toSorted((a, b) => Number(lowers(b)) - Number(lowers(a)));
}

/** Those of `wanted` that lie below `present`. */
export function loweredOf(wanted: Levels, present: Levels): Levels {
  const lowered = LEVELS.filter((level) => (wanted[level] ?? Infinity) < (present[level] ?? Infinity));
  return Object.fromEntries(lowered.map((level) => [level, wanted[level]]));
}

/**
 * A protection value at the supply's resolution; undefined for "off" where there is nothing to switch off. Throws
 * `INVALID_INPUT` if the supply cannot hold it.
 */
export function protectable(
  device: DeviceSpec<SupplyModel>,
  kind: keyof Protection,
  value: number | "off",
): number | "off" | undefined {
  const { model, name } = device;
  if (value === "off") return model.protections.includes(kind) ? value : undefined;
  if (!model.protections.includes(kind)) {
    throw invalidInput(`${name}, a ${model.name}, has no over-${kind} protection. Use a watch on ${name}.${kind}.`);
  }
  const show = (amount: number): string => formatQuantity(amount, UNIT_OF[kind]);
  const highest = highestProtection(model, kind);
  if (value > highest) {
    throw invalidInput(`${show(value)} is above the ${show(highest)} that ${name}'s protection reaches. Lower it.`);
  }
  const rounded = value > 0 && value < Infinity ? roundTo(value, model.decimals[kind]) : 0;
  if (rounded === 0) throw invalidInput(`A protection value of ${show(value)} would trip at once. Raise it.`);
  return rounded;
}
