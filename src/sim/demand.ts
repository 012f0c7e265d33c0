// Where a source and what it feeds agree on a voltage and a current.
import type { Demand } from "./config/config.js";

export interface Flow {
  voltage: number;
  current: number;
}

/** Binary arithmetic must not trip a supply that sits exactly on its limit. */
export const SLACK = 1e-9;

/** What is left of an electronic load that asks for more than it can get. */
const FULLY_ON_OHMS = 0.03;

export const OPEN: Demand = { holds: "resistance", value: Infinity };

function currentOf({ holds, value }: Demand, volts: number, ohms: number): number {
  if (volts === 0) return 0;
  if (holds === "resistance") return volts / (ohms + value);
  const most = volts / (ohms + FULLY_ON_OHMS);
  if (holds === "current") return Math.min(most, value);
  if (holds === "voltage") return volts > value ? Math.min(most, (volts - value) / ohms) : 0;
  const room = volts ** 2 - 4 * ohms * value;
  return room < 0 ? most : Math.min(most, (2 * value) / (volts + Math.sqrt(room)));
}

/** From `volts` behind a resistance. */
export function fromVoltage(demand: Demand, volts: number, ohms = 0): Flow {
  const current = currentOf(demand, volts, ohms);
  return { voltage: ohms === 0 ? volts : volts - current * ohms, current };
}

/** From a source that limits at `current`, which is less than is asked for. */
export function fromCurrent({ holds, value }: Demand, current: number): Flow {
  if (holds === "resistance") return { voltage: current * value, current };
  return { voltage: Math.max(current * FULLY_ON_OHMS, holds === "voltage" ? value : 0), current };
}
