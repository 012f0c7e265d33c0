// What all electronic loads have in common.
import type { Channel } from "../core/channel.js";
import type { LoadLevel } from "./instrument.js";

export const LOAD_LEVELS = ["voltage", "current", "resistance", "power"] as const;
export const LOAD_UNIT_OF = { current: "A", resistance: "ohm", power: "W", voltage: "V" } as const;
export const MODE_OF = { current: "CC", resistance: "CR", power: "CP", voltage: "CV" } as const;

/** `mode` is the one that is selected, also while the input is off. The set points of the other modes read as null. */
export function loadChannels(decimals: Record<LoadLevel, number>): Channel[] {
  const channel = (name: string, kind: "measured" | "setPoint", level: LoadLevel): Channel => ({
    name,
    kind,
    unit: LOAD_UNIT_OF[level],
    decimals: decimals[level],
  });
  return [
    ...(["voltage", "current", "power"] as const).map((level) => channel(level, "measured", level)),
    ...LOAD_LEVELS.map((level) => channel(`${level}Set`, "setPoint", level)),
    { name: "output", kind: "switch" },
    { name: "mode", kind: "state", states: Object.values(MODE_OF) },
  ];
}
