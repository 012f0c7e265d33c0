import { dirname, resolve } from "node:path";
import { invalidInput } from "../core/errors.js";
import { suggest } from "../core/suggest.js";
import { quote } from "../core/text.js";
import { FAMILIES, MODBUS, MODELS, modelFrom, ownKeysOf, protocolNamed } from "../families/list.js";
import { displayPath, type SourceFile } from "../input/source-file.js";
import { type Group, isSupply, type Model } from "../instruments/instrument.js";
import { LEVELS, protectable, settable } from "../instruments/supply.js";
import type { Bench, DeviceConfig } from "./bench.js";
import type { BenchEntry, DeviceEntry } from "./bench-schema.js";
import type { Findings } from "./findings.js";

const DEFAULT_RETRIES = 2;

export function readDevices(
  bench: BenchEntry,
  benchPath: string,
  buses: Bench["buses"],
  findings: Findings,
): Pick<Bench, "devices" | "profiles"> {
  const devices = new Map<string, DeviceConfig>();
  const profiles = new Map<string, Model & { file: SourceFile }>();

  function findModel(written: string): Model {
    if (!/\.jsonc?$/i.test(written)) return builtInModel(written);
    const path = resolve(dirname(benchPath), written);
    const profile = profiles.get(path) ?? modelFrom(path);
    profiles.set(path, profile);
    return profile;
  }

  for (const [name, entry] of Object.entries(bench.devices)) {
    const model = findings.attempt(["devices", name, "model"], () => {
      const found = findModel(entry.model);
      return found.fit?.(ownKeysOf(entry)) ?? found;
    });
    const bus = findings.lookUp("bus", buses, entry.bus, ["devices", name, "bus"]);
    if (!model || !bus) continue;
    const device: DeviceConfig = {
      name,
      benchFile: displayPath(benchPath),
      model,
      bus,
      address: entry.address ?? 1,
      protocol: entry.protocol ?? model.protocols[0],
      ...ownKeysOf(entry),
      paceMs: entry.pace,
      settleMs: entry.settle,
      timeoutMs: entry.timeout,
      retries: entry.retries ?? DEFAULT_RETRIES,
      max: entry.max ?? {},
      groups: {},
      asset: entry.asset ?? null,
      calibrationDue: entry.calibrationDue ?? null,
    };
    checkKeys(device, entry, findings);
    checkWiring(device, findings);
    checkAgainstOthers(device, devices.values(), findings);
    devices.set(name, { ...device, groups: readGroups(device, entry, findings) });
  }
  return { devices, profiles: [...profiles.values()].map((profile): SourceFile => profile.file) };
}

function builtInModel(written: string): Model {
  const fold = (text: string): string => text.toUpperCase().replace(/[\s_-]/g, "");
  const model = MODELS.find(({ name }) => fold(name) === fold(written));
  if (model) return model;
  const names = MODELS.map(({ name }) => name);
  throw invalidInput(
    `There is no model ${quote(written)}. ${suggest(written, names)} For another instrument, name a .json profile.`,
  );
}

function checkKeys({ name, model, protocol, max }: DeviceConfig, entry: DeviceEntry, findings: Findings): void {
  function onlyFor(key: string, fits: boolean, whom: string): void {
    if (fits || entry[key as keyof DeviceEntry] === undefined) return;
    findings.add(["devices", name, key], `"${key}" is only for ${whom}, which ${name} is not. Remove it.`, "key");
  }
  for (const { id, called, benchKeys = {} } of FAMILIES) {
    for (const [key, { only }] of Object.entries(benchKeys)) {
      onlyFor(key, model.family === id && (!only || only.protocol === protocol), only?.called ?? called);
    }
  }
  onlyFor("max", model.kind === "supply" || model.kind === "load", "a supply or a load");
  if (model.kind === "supply" && max.power !== undefined)
    findings.add(
      ["devices", name, "max", "power"],
      "Only a load has a ceiling on power. Use a watch, or a protect step.",
      "key",
    );
  onlyFor("groups", model.kind === "supply", "a supply");
  if (model.kind !== "supply") return;

  for (const level of LEVELS) {
    if (model.rating[level] !== undefined || max[level] !== undefined) continue;
    findings.missing(
      ["devices", name, "max", level],
      `${name} needs both ceilings, because the rating of an ${model.name} is not known. ` +
        'Add them like this: "max": { "voltage": "30 V", "current": "5 A" }.',
    );
  }
}

function checkWiring({ name, model, protocol, address }: DeviceConfig, findings: Findings): void {
  if (!model.protocols.includes(protocol)) {
    const spoken = model.protocols.map((each) => protocolNamed(each).title).join(" and ");
    findings.add(["devices", name, "protocol"], `${name}, a ${model.name}, speaks only ${spoken}. Remove "protocol".`);
  }
  const { highestAddress: highest, title, alone } = protocolNamed(protocol);
  if (alone && address !== 1) {
    findings.add(["devices", name, "address"], `${name}, a ${model.name}, has no address. Remove this.`, "key");
  } else if (address < 1 || address > highest) {
    const where = protocol === MODBUS.name ? "" : ` in the ${title}`;
    findings.add(["devices", name, "address"], `${address} cannot be an address${where}. Use 1 to ${highest}.`);
  }
}

function checkAgainstOthers(device: DeviceConfig, others: Iterable<DeviceConfig>, findings: Findings): void {
  const { name, bus, address, protocol } = device;
  const asFileName = (text: string): string => text.normalize().toLowerCase();
  // A default that stands in for an unsound value clashes with nothing.
  const isPlaced = (each: DeviceConfig): boolean =>
    !["address", "protocol"].some((key) => findings.wasLeftOut(["devices", each.name, key]));
  for (const other of others) {
    if (asFileName(other.name) === asFileName(name)) {
      const message = `${quote(name)} and ${quote(other.name)} differ only in case, and would share a file in the record.`;
      findings.add(["devices", name], `${message} Rename one.`, "key");
    }
    if (!isPlaced(device) || !isPlaced(other)) continue;
    const clash = other.bus === bus ? sharesPortWrongly(device, other) : undefined;
    if (clash) {
      findings.add(["devices", name, "bus"], clash);
      return;
    }
    if (
      other.bus === bus &&
      !protocolNamed(protocol).alone &&
      other.address === address &&
      other.protocol === protocol
    ) {
      const message = `${name} and ${other.name} are both at address ${address} on bus ${bus.name}`;
      if (device.model.kind !== "relays" || other.model.kind !== "relays") {
        findings.add(["devices", name, "address"], `${message}. Give each an address of its own.`);
        return;
      }
      const taken = Object.values(other.model.coils);
      for (const [relay, coil] of Object.entries(device.model.coils).filter(([, each]) => taken.includes(each))) {
        const advice = "Give each coils of its own, or if they are two boards, an address of its own.";
        findings.add(["devices", name, "relays", relay], `${message}, and both name coil ${coil}. ${advice}`);
      }
    }
  }
}

/** Only the outputs of one unit may share a port whose protocol has no addresses. */
function sharesPortWrongly(device: DeviceConfig, other: DeviceConfig): string | undefined {
  const loner = [device, other].find(({ protocol }) => protocolNamed(protocol).alone);
  if (!loner) return undefined;
  const both = `${device.name} and ${other.name} are both`;
  const { name, part } = device.model;
  if (part === undefined || name !== other.model.name)
    return `${both} on bus ${device.bus.name}, but a ${loner.model.name} needs a port to itself. Give each its own bus.`;
  return part === other.model.part ? `${both} output ${part} of one ${name}. Give each its own "channel".` : undefined;
}

function readGroups(device: DeviceConfig, entry: DeviceEntry, findings: Findings): Record<string, Group> {
  if (!entry.groups || !isSupply(device)) return {};
  const path = ["devices", device.name, "groups"];
  if (device.model.ownGroups) {
    const message = `${device.name}, a ${device.model.name}, holds its own groups.`;
    findings.add(path, `${message} Remove these, and use a store step or "benchseq groups import".`, "key");
    return {};
  }
  const groups: Record<string, Group> = {};
  for (const [number, group] of Object.entries(structuredClone(entry.groups))) {
    const digit = number.slice(-1);
    if (groups[digit]) findings.add([...path, number], `Group ${digit} is given twice. Keep one.`, "key");
    groups[digit] = group;
    for (const level of LEVELS) {
      const { [level]: value, protect } = group;
      const limit = protect?.[level];
      if (value === undefined)
        findings.missing([...path, number, level], `Group ${number} needs a "${level}". Add it.`);
      else group[level] = findings.attempt([...path, number, level], () => settable(device, level, value));
      if (!protect || limit === undefined) continue;
      protect[level] = findings.attempt([...path, number, "protect", level], () => protectable(device, level, limit));
    }
  }
  return groups;
}
