import type { Bench } from "../../bench/bench.js";
import type { Findings } from "../../bench/findings.js";
import type { KeyPath } from "../../input/json-file.js";
import { FAULT_KINDS, type Fault, type FaultKind } from "./config.js";
import { hasTerminals } from "./read-terminals.js";
import type { FaultEntry, ShortFaults } from "./schema.js";

/** The keys that each kind takes, beside `kind`, `bus` and `device`. */
const KEYS_OF: Partial<Record<FaultKind, readonly string[]>> = {
  echo: [],
  silent: ["at", "for"],
  unplug: ["at", "for", "event"],
  trip: ["at", "protection"],
  outputOff: ["at"],
  knob: ["at", "voltage", "current"],
  powerCycle: ["at"],
};
const REPLY_FAULT_KEYS = ["chance", "at", "for"];

const ONLY_ON_SUPPLIES: readonly FaultKind[] = ["trip", "outputOff", "knob"];

export function readFaults(
  written: readonly FaultEntry[] | ShortFaults,
  buses: Bench["buses"],
  devices: Bench["devices"],
  findings: Findings,
): Fault[] {
  const entries: readonly FaultEntry[] = Array.isArray(written) ? written : spellOut(written as ShortFaults);
  return entries.map((entry, index) => {
    const path = ["simulation", "faults", index];
    checkKeys(entry, path, findings);
    const { kind, chance = 1, at = 0, event = true, protection = "OCP", voltage, current } = entry;
    return {
      kind,
      chance,
      ...struckBy(entry, path, buses, devices, findings),
      fromMs: at,
      untilMs: at + (entry.for ?? Infinity),
      event,
      protection,
      levels: { voltage, current },
    };
  });
}

function spellOut(short: ShortFaults): FaultEntry[] {
  const chances = { ...short, missing: short.missing ?? short.drop };
  return FAULT_KINDS.filter((kind) => chances[kind]).map((kind) =>
    kind === "echo" ? { kind } : { kind, chance: chances[kind] },
  );
}

function checkKeys(entry: FaultEntry, path: KeyPath, findings: Findings): void {
  const { kind } = entry;
  const keys = ["bus", "device", ...(KEYS_OF[kind] ?? REPLY_FAULT_KEYS)];
  for (const key of Object.keys(entry)) {
    if (key === "kind" || keys.includes(key)) continue;
    findings.add([...path, key], `The fault "${kind}" has no "${key}". It takes: ${keys.join(", ")}.`, "key");
  }
  if (keys.includes("at") && !keys.includes("for") && entry.at === undefined) {
    findings.add(path, `The fault "${kind}" needs a time. Add one like this: "at": "5 s".`);
  }
  if (kind === "knob" && entry.voltage === undefined && entry.current === undefined) {
    findings.add(path, 'The fault "knob" needs the "voltage" or "current" that is set. Add one.');
  }
}

function struckBy(
  entry: FaultEntry,
  path: KeyPath,
  buses: Bench["buses"],
  devices: Bench["devices"],
  findings: Findings,
): Pick<Fault, "buses" | "devices"> {
  const bus = entry.bus === undefined ? undefined : findings.lookUp("bus", buses, entry.bus, [...path, "bus"]);
  const devicePath = [...path, "device"];
  const device = entry.device === undefined ? undefined : findings.lookUp("device", devices, entry.device, devicePath);
  const needsSupply = ONLY_ON_SUPPLIES.includes(entry.kind);
  if (device && bus && device.bus !== bus) {
    findings.add(devicePath, `${device.name} is on bus ${device.bus.name}, not ${bus.name}. Remove "bus".`);
  }
  if (device && needsSupply && !hasTerminals(device.model)) {
    findings.add(devicePath, `The fault "${entry.kind}" is only for a supply, which ${device.name} is not.`);
  }
  const onlyBus = device?.bus ?? bus;
  const struck = (device ? [device] : [...devices.values()])
    .filter((each) => !onlyBus || each.bus === onlyBus)
    .filter((each) => !needsSupply || hasTerminals(each.model));
  return { buses: onlyBus ? [onlyBus.name] : [...buses.keys()], devices: struck.map(({ name }) => name) };
}
