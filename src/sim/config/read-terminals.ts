// What is wired to the simulated supplies and loads.
import type { Bench, DeviceConfig } from "../../bench/bench.js";
import type { Findings } from "../../bench/findings.js";
import { invalidInput } from "../../core/errors.js";
import { parseQuantity, type Quantity, writtenUnit } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import type { KeyPath } from "../../input/json-file.js";
import type { Model } from "../../instruments/instrument.js";
import type { BatteryConfig, Terminals } from "./config.js";
import { type BatteryEntry, type DeviceSimulationEntry, parseShare } from "./schema.js";

const DEFAULT_LOAD_OHMS = 10;
const DEFAULT_SOURCE_VOLTS = 12;
const BATTERY_OHMS = { usual: 0.05, least: 0.001 };
const LEAST_AMP_HOURS = 1e-6;

type Entries = ReadonlyMap<string, DeviceSimulationEntry>;

export function hasTerminals({ kind }: Model): boolean {
  return kind === "supply" || kind === "load";
}

function isOpen(written: unknown): boolean {
  return /^\s*open\s*$/i.test(String(written));
}

function isName(written: unknown, devices: Bench["devices"]): written is string {
  return typeof written === "string" && !isOpen(written) && (devices.has(written) || /^[a-z_]/i.test(written));
}

function parseAmount(written: Quantity, unit: string): number {
  const value = parseQuantity(written, unit);
  if (value < 0) throw invalidInput(`${quote(written)} is negative. Write 0 or more.`);
  return value;
}

export function readTerminals(
  { name, model }: DeviceConfig,
  entries: Entries,
  devices: Bench["devices"],
  findings: Findings,
): Terminals {
  const entry = entries.get(name) ?? {};
  const terminals: Terminals = { loadOhms: DEFAULT_LOAD_OHMS };
  if (entry.converter) {
    const { voltage, efficiency = 1, idle = 0, resistance = 0, minInput = 0 } = entry.converter;
    terminals.converter = { voltage, efficiency, idleWatts: idle, ohms: resistance, minInput };
    if (efficiency === 0) findings.add(["simulation", name, "converter", "efficiency"], "Write an efficiency above 0.");
  }
  if (model.kind === "supply") return { ...terminals, ...readLoad(name, entries, devices, findings) };
  if (model.kind === "load") return { ...terminals, ...readSource(name, entries, devices, findings) };
  return terminals;
}

function readLoad(name: string, entries: Entries, devices: Bench["devices"], findings: Findings): Partial<Terminals> {
  const { load } = entries.get(name) ?? {};
  const path = ["simulation", name, "load"];
  const wired = [...entries].filter(([other, { source }]) => source === name && other !== load).map(([other]) => other);
  const hasBattery = typeof load === "object" && load.battery !== undefined;
  const [second] = wired.slice(load === undefined || isOpen(load) || hasBattery ? 1 : 0);
  if (second) {
    findings.add(["simulation", second, "source"], `${name} already feeds another load. Remove one of the two.`);
  }
  if (load === undefined) return {};
  if (isOpen(load)) return { loadOhms: Infinity };
  if (isName(load, devices)) {
    const kind = findings.lookUp("device", devices, load, path)?.model.kind ?? "load";
    if (kind !== "load") findings.add(path, `${load} is not a load. Name one, or write a resistor such as "10 ohm".`);
    return {};
  }
  if (typeof load !== "object") return { loadOhms: findings.attempt(path, () => parseAmount(load, "ohm")) ?? 0 };

  const { battery, ...levels } = load;
  const [demand, ...more] = (["resistance", "current", "power"] as const).flatMap((holds) => {
    const value = levels[holds];
    return value === undefined ? [] : [{ holds, value }];
  });
  if (more.length > 0 || Boolean(demand) === hasBattery) {
    findings.add(path, 'A load has one of "resistance", "current", "power" and "battery". Write exactly one.');
  }
  return { loadOhms: Infinity, demand, battery: battery && readBattery(battery, 0, [...path, "battery"], findings) };
}

function readSource(name: string, entries: Entries, devices: Bench["devices"], findings: Findings): Partial<Terminals> {
  const { source, converter } = entries.get(name) ?? {};
  const path = ["simulation", name, "source"];
  const feeders = [...entries].filter(([other, { load }]) => load === name && other !== source).map(([other]) => other);
  const [second] = feeders.slice(source === undefined ? 1 : 0);
  if (second)
    findings.add(["simulation", second, "load"], `${name} already has another source. Remove one of the two.`);

  const written = source ?? feeders[0] ?? DEFAULT_SOURCE_VOLTS;
  if (typeof written === "object") return { battery: readBattery(written.battery, 1, [...path, "battery"], findings) };
  if (!isName(written, devices)) {
    const volts = findings.attempt(path, () => parseAmount(written, "V")) ?? 0;
    return { battery: { ampHours: Infinity, empty: volts, full: volts, ohms: BATTERY_OHMS.least, charge: 1 } };
  }
  const kind = findings.lookUp("device", devices, written, path)?.model.kind ?? "supply";
  if (source && kind !== "supply") findings.add(path, `${written} is not a supply. Name one, or write a battery.`);
  if (converter && entries.get(written)?.converter) {
    findings.add(["simulation", name, "converter"], `${written} has a converter too. Remove one of the two.`, "key");
  }
  return { supply: written };
}

function readBattery(entry: BatteryEntry, usualCharge: number, path: KeyPath, findings: Findings): BatteryConfig {
  const { capacity, empty, full, resistance = BATTERY_OHMS.usual, charge = usualCharge } = entry;
  if (capacity < LEAST_AMP_HOURS) findings.add([...path, "capacity"], 'That holds no charge. Write, say, "2 Ah".');
  if (full <= empty) findings.add([...path, "full"], '"full" must be above "empty". Raise it.');
  const share = findings.attempt([...path, "charge"], () => {
    if (!writtenUnit(charge).endsWith("Ah")) return parseShare(charge);
    const ampHours = parseAmount(charge, "Ah");
    if (ampHours > capacity) throw invalidInput(`${quote(charge)} is more than the capacity. Lower it.`);
    return ampHours / capacity;
  });
  // With no resistance at all, nothing would decide the current at a held voltage.
  return { ampHours: capacity, empty, full, ohms: Math.max(resistance, BATTERY_OHMS.least), charge: share ?? 0 };
}
