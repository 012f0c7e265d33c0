import { formatQuantity } from "./quantity.js";

export type DeviceKind = "supply" | "pressure" | "sensor" | "load" | "meter" | "relays" | "console";

/** What a channel can read as: a number in its unit, a state such as "CV", or on and off. */
export type Value = number | string | boolean;

export const MODES = ["CV", "CC", "OFF"] as const;
export const TRIPS = ["OVP", "OCP", "OPP", "OTP"] as const;

/** One thing that a device reports. */
export type Channel =
  /** `hasNoValue` is true if it has codes that mean "no reading". `summed` marks `charge` and `energy`. */
  | { name: string; kind: "measured" | "setPoint"; unit: string; decimals: number; hasNoValue?: boolean; summed?: true }
  | { name: string; kind: "state"; states: readonly string[] }
  | { name: string; kind: "switch" };

export type NumericChannel = Extract<Channel, { unit: string }>;

export function isNumeric(channel: Channel): channel is NumericChannel {
  return "unit" in channel;
}

/** What a recorded value keeps of its channel. A computed value may have a unit, but has no resolution. */
export interface Scale {
  unit: string | null;
  decimals: number | null;
  /** Null for a value that a script computed: its flags are true or false, not on or off. */
  channel?: string | null;
}

/** A value as people see it, with its unit and at the instrument's resolution. */
export function formatValue(value: Value | null | undefined, scale: Channel | Scale): string {
  if (value === null || value === undefined) return "no value";
  if (typeof value === "boolean" && "channel" in scale && scale.channel === null) return String(value);
  if (typeof value === "boolean") return value ? "on" : "off";
  if (typeof value === "string" || !("unit" in scale)) return String(value);
  return formatQuantity(value, scale.unit, scale.decimals);
}
