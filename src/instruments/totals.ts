import type { Channel, NumericChannel } from "../core/channel.js";
import { isNumeric } from "../core/channel.js";
import type { Model } from "./instrument.js";

/** The channels of a supply or a load that are summed from another, and not read. */
export const TOTALS = [
  { name: "charge", unit: "Ah", of: "current" },
  { name: "energy", unit: "Wh", of: "power" },
] as const;

/** None for a device that has no such channels. */
export function totalChannels({ kind, channels }: Model): NumericChannel[] {
  if (kind !== "supply" && kind !== "load") return [];
  const current = channels.filter(isNumeric).find(({ name }) => name === "current");
  return TOTALS.map(({ name, unit }) => ({
    name,
    kind: "measured",
    unit,
    summed: true,
    decimals: current?.decimals ?? 0,
  }));
}

/** What a run records of a device. Only a plan that uses its totals has them. */
export function recordedChannels(model: Model, totalled: boolean): readonly Channel[] {
  return totalled ? [...model.channels, ...totalChannels(model)] : model.channels;
}
