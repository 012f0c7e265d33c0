import { dirname } from "node:path";
import { portKey } from "../bus/port-lock.js";
import { isModbusTcp } from "../bus/tcp.js";
import { quote } from "../core/text.js";
import { readJsonFile } from "../input/json-file.js";
import { readSimulation } from "../sim/config/read.js";
import type { Bench, BusConfig, DeviceConfig } from "./bench.js";
import { type BenchEntry, benchSchema } from "./bench-schema.js";
import { Findings } from "./findings.js";
import { settleLine } from "./line-settings.js";
import { DEFAULT_BAUD, resolvePort } from "./port.js";
import { readDevices } from "./read-devices.js";
import { checkConsoles, readAnswers, readTools } from "./read-tools.js";

export { benchSchema };

const DEFAULT_LINK_GRACE_MS = 10_000;

/** Reads a bench file and the profiles that it names. Throws `INVALID_INPUT` with every problem in them. */
export function loadBench(path: string): Bench {
  const source = readJsonFile(path);
  const findings = new Findings(source);
  const entry = findings.parse(benchSchema);
  const buses = readBuses(entry, dirname(source.path), findings);
  const { devices, profiles } = readDevices(entry, source.path, buses, findings);
  for (const bus of buses.values()) {
    const wired = [...devices.values()].filter((device) => device.bus === bus);
    settleLine(bus, entry.buses[bus.name] ?? {}, wired, findings);
  }
  const slots = readSlots(entry, devices, findings);
  checkConsoles(devices, findings);
  const tools = readTools(entry, dirname(source.path), findings);
  const { answers, rest } = readAnswers(entry, devices, findings);
  const simulation = readSimulation(rest, buses, devices, findings);
  findings.throwIfAny();
  return {
    file: { path: source.path, bytes: source.bytes },
    profiles,
    name: entry.name || null,
    buses,
    devices,
    slots,
    tools,
    answers,
    linkGraceMs: entry.linkGrace ?? DEFAULT_LINK_GRACE_MS,
    overdueCalibration: entry.overdueCalibration ?? "warn",
    lab: entry.lab ?? {},
    simulation,
  };
}

function readBuses(entry: BenchEntry, folder: string, findings: Findings): Map<string, BusConfig> {
  const buses = new Map<string, BusConfig>();
  const owners = new Map<string, string>();
  for (const [name, { port: written, baud = DEFAULT_BAUD, ...rest }] of Object.entries(entry.buses)) {
    const path = ["buses", name, "port"];
    const port = findings.attempt(path, () => resolvePort(written, folder)) ?? written;
    const identity = portKey(port);
    const owner = owners.get(identity);
    if (owner === undefined) owners.set(identity, name);
    else findings.add(path, `Bus ${quote(owner)} is on this port too. Put all of a port's devices on one bus.`);
    buses.set(name, { name, port, baud, ...rest, ...(isModbusTcp(port) && { echo: false }) });
  }
  return buses;
}

function readSlots(entry: BenchEntry, devices: Bench["devices"], findings: Findings): Bench["slots"] {
  const slots = new Map<string, Map<string, DeviceConfig>>();
  for (const [slotName, names] of Object.entries(entry.slots ?? {})) {
    const slot = new Map<string, DeviceConfig>();
    for (const [planName, benchName] of Object.entries(names)) {
      const path = ["slots", slotName, planName];
      const device = findings.lookUp("device", devices, benchName, path);
      if (!device) continue;
      if ([...slot.values()].includes(device)) {
        findings.add(path, `${benchName} is in this slot twice. Give each of the plan's names a device of its own.`);
      }
      slot.set(planName, device);
    }
    slots.set(slotName, slot);
  }
  return slots;
}
