import { type DescribedChannel, type DeviceSpec, isSupply, type Reach } from "./instrument.js";

export type { DescribedChannel, Reach };

export const UNKNOWN_REACH: Reach = { min: -Infinity, max: Infinity };

/** Where the maker gives no rating, the bench's ceiling is taken to be within this factor of it. */
const CEILING_TO_RATING = 10;

/** Undefined for a device that no profile describes. */
export function fieldOf({ model }: DeviceSpec, channel: string): DescribedChannel | undefined {
  return "fields" in model ? model.fields?.find(({ name }) => name === channel) : undefined;
}

export function reachOf(device: DeviceSpec, channel: string): Reach {
  const { model, max: ceilings } = device;
  if ("reach" in model && model.reach) return model.reach;
  if (!isSupply(device)) return fieldOf(device, channel)?.reach ?? UNKNOWN_REACH;

  const { rating } = device.model;
  const voltage = rating.voltage ?? (ceilings.voltage ?? Infinity) * CEILING_TO_RATING;
  const current = rating.current ?? (ceilings.current ?? Infinity) * CEILING_TO_RATING;
  const power = voltage * current;
  const highest: Record<string, number> = { voltage, current, power, voltageSet: voltage, currentSet: current };
  const max = highest[channel] ?? Infinity;
  return channel === "temperature" ? UNKNOWN_REACH : { min: 0, max, loose: rating.voltage === undefined };
}
