import type { Field, ProfileModel } from "../families/profile/driver.js";
import { type DeviceSpec, isSupply } from "./instrument.js";

/** The lowest and highest values that a channel can read, in its unit. Either may be infinite. */
export interface Reach {
  min: number;
  max: number;
  /** True if `max` is only a value that it surely stays below. */
  loose?: boolean;
}

export const UNKNOWN_REACH: Reach = { min: -Infinity, max: Infinity };

/** Where the maker gives no rating, the bench's ceiling is taken to be within this factor of it. */
const CEILING_TO_RATING = 10;

/** Undefined for a device that no profile describes. */
export function fieldOf({ model }: DeviceSpec, channel: string): Field | undefined {
  return model.family === "profile" ? (model as ProfileModel).fields.find(({ name }) => name === channel) : undefined;
}

export function reachOf(device: DeviceSpec, channel: string): Reach {
  const { model, max: ceilings } = device;
  if (model.family === "dp1") return { min: -0x8000, max: 0x7fff };
  if (!isSupply(device)) return fieldOf(device, channel)?.reach ?? UNKNOWN_REACH;

  const { rating } = device.model;
  const voltage = rating.voltage ?? (ceilings.voltage ?? Infinity) * CEILING_TO_RATING;
  const current = rating.current ?? (ceilings.current ?? Infinity) * CEILING_TO_RATING;
  const power = voltage * current;
  const highest: Record<string, number> = { voltage, current, power, voltageSet: voltage, currentSet: current };
  const max = highest[channel] ?? Infinity;
  return channel === "temperature" ? UNKNOWN_REACH : { min: 0, max, loose: rating.voltage === undefined };
}
