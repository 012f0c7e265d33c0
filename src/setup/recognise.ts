// Tells what is at one address of a line, by reading alone.
import type { Bus } from "../bus/bus.js";
import type { Station, Ticket } from "../bus/station.js";
import type { Cancellation } from "../core/cancellation.js";
import { hasCode } from "../core/errors.js";
import { DP1 } from "../families/dp1/driver.js";
import { DPM_MODELS } from "../families/dpm/driver.js";
import { readFunction } from "../families/dpm/text-protocol.js";
import { DPS_MODELS } from "../families/dps/driver.js";
import { MPS_MODELS } from "../families/mps/driver.js";
import type { Model, Wiring } from "../instruments/instrument.js";
import { readRegisters } from "../protocol/modbus.js";

/** Until it is known what a device is, it is treated as the slowest: a DPS. */
const MODBUS_RULES = { paceMs: 500, timeoutMs: 700 };
const TEXT_RULES = { paceMs: 0, timeoutMs: 300 };

/** All four families have register 1. */
const COMMON_REGISTER = 1;
const DPS_MODEL_REGISTER = 0x0b;

/** Each stands for a family that has no model register: the one with the lowest rating, which is the safe guess. */
const FAMILIES = [
  { model: MPS_MODELS[0], name: "MPS-200 or MPS-300S", note: "It does not tell its model or rating" },
  { model: DPM_MODELS[0], name: "DPM8600", note: "In Modbus it does not tell its model" },
  { model: DP1, name: "DP1" },
];

export interface Sighting extends Wiring {
  /** As exactly as it is known. */
  name: string;
  /** For the bench file. Absent if benchseq has none that fits. */
  model?: Model;
  /** What could not be told. */
  note?: string;
}

export interface Probe {
  bus: Bus;
  address: number;
  /** Overrides both protocols' own. */
  timeoutMs?: number;
  cancellation: Cancellation;
}

type Answer<T> = { value: T } | "refused" | "silent";

async function answerTo<T>(request: Promise<T>): Promise<Answer<T>> {
  try {
    return { value: await request };
  } catch (error) {
    if (hasCode(error, "LINK")) return "silent";
    if (hasCode(error, "INSTRUMENT") || hasCode(error, "WRONG_INSTRUMENT")) return "refused";
    throw error;
  }
}

function stationAt({ bus, address, timeoutMs }: Probe, rules: typeof MODBUS_RULES): Station {
  return bus.attach(`address ${address}`, {
    ...rules,
    timeoutMs: timeoutMs ?? rules.timeoutMs,
    retries: 2,
    probes: [],
  });
}

function ticketOf({ cancellation }: Probe, retries?: number): Ticket {
  return { priority: "command", unidentified: true, cancellation, retries };
}

async function passesFor(model: Model, station: Station, wiring: Wiring, probe: Probe): Promise<boolean> {
  const driver = model.driver({ ...wiring, name: model.name, station, warn: () => undefined });
  const answer = await answerTo(driver.identify(ticketOf(probe)));
  return typeof answer === "object" && !answer.value.unconvincing;
}

export async function recogniseModbus(probe: Probe): Promise<Sighting | undefined> {
  const { address } = probe;
  const wiring: Wiring = { address, protocol: "modbus" };
  const station = stationAt(probe, MODBUS_RULES);
  const anything = station.send(readRegisters(address, COMMON_REGISTER, 1), ticketOf(probe, 0));
  if ((await answerTo(anything)) === "silent") return undefined;

  const modelAndVersion = await answerTo(station.send(readRegisters(address, DPS_MODEL_REGISTER, 2), ticketOf(probe)));
  const [code = 0, version = 0] = typeof modelAndVersion === "object" ? modelAndVersion.value : [];
  const dps = DPS_MODELS.find((model) => model.code === code);
  if (dps) return { ...wiring, model: dps, name: `${dps.name}, firmware ${(version / 10).toFixed(1)}` };
  if (code >= 1000 && code <= 9999 && version > 0 && version < 100) {
    return { ...wiring, name: `DPS family, model code ${code}`, note: "benchseq does not support that model" };
  }
  for (const family of FAMILIES) {
    if (family.model && (await passesFor(family.model, station, wiring, probe))) return { ...wiring, ...family };
  }
  return { ...wiring, name: "an unknown Modbus device", note: "If it is a sensor, a profile can describe it" };
}

export async function recogniseText(probe: Probe): Promise<Sighting | undefined> {
  const { address } = probe;
  for (const lineEnd of [undefined, "lf"] as const) {
    const wiring: Wiring = { address, protocol: "simple", lineEnd };
    const station = stationAt(probe, TEXT_RULES);
    if ((await answerTo(station.send(readFunction(address, 0, lineEnd), ticketOf(probe, 0)))) === "silent") continue;
    for (const model of DPM_MODELS) {
      if (await passesFor(model, station, wiring, probe)) return { ...wiring, model, name: model.name };
    }
    return { ...wiring, name: "DPM8600 family", note: "Its ratings are those of no model that benchseq supports" };
  }
  return undefined;
}
