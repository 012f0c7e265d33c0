// The one way into this folder.
import type { SourceFile } from "../input/source-file.js";
import type { Model } from "../instruments/instrument.js";
import { readRegisters } from "../protocol/modbus.js";
import { unitConsole } from "./console/family.js";
import { dp1 } from "./dp1/family.js";
import { dpm } from "./dpm/family.js";
import { dps } from "./dps/family.js";
import type { BenchKey, Family, Protocol, Setting } from "./family.js";
import { korad } from "./korad/family.js";
import { mps } from "./mps/family.js";
import { profile } from "./profile/family.js";
import { relays } from "./relays/family.js";
import { riden } from "./riden/family.js";
import { scpi } from "./scpi/family.js";

export type { Probe, Protocol, Sighting } from "./family.js";

export const FAMILIES: readonly Family[] = [dps, dpm, mps, dp1, profile, riden, relays, scpi, korad, unitConsole];

/** Every built-in model. */
export const MODELS: readonly Model[] = FAMILIES.flatMap(({ models }) => models);

export const SETTINGS: Record<string, Setting> = Object.assign({}, ...FAMILIES.map(({ settings }) => settings));
export const BENCH_KEYS: Record<string, BenchKey> = Object.assign({}, ...FAMILIES.map(({ benchKeys }) => benchKeys));

/** Every family that speaks Modbus has it. */
const COMMON_REGISTER = 1;
const FACTORY_ADDRESS = 1;

export const MODBUS: Protocol = {
  name: "modbus",
  title: "Modbus",
  highestAddress: 255,
  // Those of the slowest family, the DPS.
  scanRules: { paceMs: 500, timeoutMs: 700 },
  async recognise(attach) {
    const probe = attach();
    const silent = (await probe.ask(readRegisters(probe.address, COMMON_REGISTER, 1), 0)) === "silent";
    const scans = FAMILIES.flatMap(({ scan }) => scan ?? []).sort((a, b) => a.rank - b.rank);
    for (const { recognise, mayBeSilent } of scans) {
      if (silent && !(mayBeSilent && probe.address === FACTORY_ADDRESS)) continue;
      const recognised = await recognise(silent ? attach() : probe);
      if (recognised) return recognised;
    }
    if (silent) return undefined;
    return { name: "an unknown Modbus device", note: "If it is a sensor, a profile can describe it" };
  },
};

export const PROTOCOLS: readonly Protocol[] = [MODBUS, ...FAMILIES.flatMap(({ protocol }) => protocol ?? [])];

export function protocolNamed(name: string): Protocol {
  return PROTOCOLS.find((protocol) => protocol.name === name) ?? MODBUS;
}

/** The model that a user's file describes. The sensor profiles take any file, so later families are asked first. */
export function modelFrom(path: string): Model & { file: SourceFile } {
  for (const family of FAMILIES.toReversed()) {
    const model = family.modelFrom?.(path);
    if (model) return model;
  }
  throw new Error(`No family reads ${path}.`);
}

/** For a message: the families with a model that passes `test`, such as "a DP1". */
export function whoever(test: (model: Model) => unknown): string {
  const families = FAMILIES.filter(({ models }) => models.some(test));
  return families.map(({ called }) => called).join(" or ");
}

/** What a device has of the families' own keys. */
export function ownKeysOf(device: object): object {
  return Object.fromEntries(Object.entries(device).filter(([key]) => Object.hasOwn(BENCH_KEYS, key)));
}
