import type { Bench, DeviceConfig } from "../../bench/bench.js";
import type { Findings } from "../../bench/findings.js";
import { isNumeric, type NumericChannel } from "../../core/channel.js";
import { invalidInput } from "../../core/errors.js";
import { parseQuantity, type Quantity, writtenUnit } from "../../core/quantity.js";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import type { KeyPath } from "../../input/json-file.js";
import { UNIT_OF } from "../../instruments/supply.js";
import {
  type DeviceSimulation,
  FOLLOWED_CHANNELS,
  type Noise,
  type Point,
  type SignalConfig,
  type SimulationConfig,
  type Terminals,
} from "./config.js";
import { readFaults } from "./read-faults.js";
import { hasTerminals, readTerminals } from "./read-terminals.js";
import { type DeviceSimulationEntry, parseShare, type SignalEntry, type SimulationEntry } from "./schema.js";

const DEFAULT_SEED = 1;
const SIGNAL_KEYS = ["follows", "points", "lag", "decay", "value"] as const;

interface Context {
  devices: Bench["devices"];
  findings: Findings;
  /** Where nothing else is said. */
  noise: Noise;
}

export function readSimulation(
  entry: SimulationEntry | undefined,
  buses: Bench["buses"],
  devices: Bench["devices"],
  findings: Findings,
): SimulationConfig {
  const { seed = DEFAULT_SEED, noise = 0, faults = [], ...rest } = entry ?? {};
  const entries = new Map<string, DeviceSimulationEntry>(Object.entries(rest));
  for (const name of entries.keys()) findings.lookUp("device", devices, name, ["simulation", name]);
  const context = { devices, findings, noise: { share: noise, amount: 0 } };
  const simulated = new Map<string, DeviceSimulation>();
  for (const [name, device] of devices) {
    const own = readDevice(device, entries.get(name) ?? {}, context);
    simulated.set(name, { ...own, ...readTerminals(device, entries, devices, findings) });
  }
  return { seed, devices: simulated, faults: readFaults(faults, buses, devices, findings) };
}

function readDevice(
  { name, model }: DeviceConfig,
  entry: DeviceSimulationEntry,
  context: Context,
): Omit<DeviceSimulation, keyof Terminals> {
  const { findings } = context;
  const path = ["simulation", name];
  function refuse(keys: readonly (keyof DeviceSimulationEntry)[], reason: (key: string) => string): void {
    for (const key of keys) if (entry[key] !== undefined) findings.add([...path, key], reason(key), "key");
  }
  const signals = new Map<string, SignalConfig>();
  const device = { replyMs: entry.replyTime, signals };
  if (model.kind !== "supply") refuse(["load"], () => `"load" is only for a supply, which ${name} is not. Remove it.`);
  if (model.kind !== "load") refuse(["source"], () => `"source" is only for a load, which ${name} is not. Remove it.`);
  if (!hasTerminals(model))
    refuse(["converter"], () => `"converter" is only for a supply or a load, which ${name} is not. Remove it.`);
  if (hasTerminals(model) || model.kind === "relays") {
    refuse([...SIGNAL_KEYS, "channels"], (key) => `"${key}" is only for a sensor, which ${name} is not. Remove it.`);
    return { ...device, noise: readNoise(entry.noise, undefined, path, context) };
  }

  const channels = model.channels.filter(isNumeric);
  const names = channels.map((channel) => channel.name);
  const entries = new Map(Object.entries(entry.channels ?? {}));
  for (const key of entries.keys()) {
    if (names.includes(key)) continue;
    findings.add([...path, "channels", key], `${name} has no channel ${quote(key)}. ${suggest(key, names)}`, "key");
  }
  const [only] = channels.length === 1 && entries.size === 0 ? channels : [];
  if (only) {
    signals.set(only.name, readSignal(entry, only, path, context));
    return { ...device, noise: context.noise };
  }

  refuse(SIGNAL_KEYS, (key) => `Say which channel this is for: "channels": { "${names[0]}": { "${key}": … } }.`);
  const noise = readNoise(entry.noise, undefined, path, context);
  for (const channel of channels) {
    const channelPath = [...path, "channels", channel.name];
    signals.set(channel.name, readSignal(entries.get(channel.name) ?? {}, channel, channelPath, { ...context, noise }));
  }
  return { ...device, noise };
}

/** Without `unit`, noise can only be a share of the reading. */
function readNoise(written: Quantity | undefined, unit: string | undefined, path: KeyPath, context: Context): Noise {
  if (written === undefined) return context.noise;
  const noise = context.findings.attempt([...path, "noise"], () => {
    if (unit === undefined || writtenUnit(written) === "%") return { share: parseShare(written), amount: 0 };
    return { share: 0, amount: Math.abs(parseQuantity(written, unit)) };
  });
  return noise ?? context.noise;
}

function readSignal(entry: SignalEntry, { unit }: NumericChannel, path: KeyPath, context: Context): SignalConfig {
  const { findings } = context;
  const { follows, points, value = 0, lag = 0, decay = lag } = entry;
  if (follows === undefined && points) {
    findings.missing([...path, "follows"], '"points" need "follows". Add a channel such as "psu.voltage".');
  }
  const followsItsLike = FOLLOWED_CHANNELS.some(
    (channel) => follows?.endsWith(`.${channel}`) && UNIT_OF[channel] === unit,
  );
  if (follows !== undefined && !points && !followsItsLike) {
    findings.missing([...path, "points"], '"follows" needs "points". Add pairs such as [[0, 0], [12, 110]].');
  }
  if (follows !== undefined && entry.value !== undefined) {
    findings.add([...path, "value"], 'A sensor has either "follows" or a "value". Remove one.', "key");
  }
  return {
    follows: follows === undefined ? undefined : readFollows(follows, points ?? [], unit, path, context),
    value: findings.attempt([...path, "value"], () => parseQuantity(value, unit)) ?? 0,
    lagMs: lag,
    decayMs: decay,
    noise: readNoise(entry.noise, unit, path, context),
  };
}

function readFollows(
  follows: string,
  pairs: readonly [Quantity, Quantity][],
  unit: string,
  path: KeyPath,
  { devices, findings }: Context,
): SignalConfig["follows"] {
  const [deviceName = "", ...rest] = follows.split(".");
  const channel = FOLLOWED_CHANNELS.find((known) => known === rest.join("."));
  const device = findings.lookUp("device", devices, deviceName, [...path, "follows"]);
  if (!device) return undefined;
  if (!channel || !hasTerminals(device.model)) {
    const message = `A sensor cannot follow ${quote(follows)}. Name a supply's voltage, current or power: "psu.voltage".`;
    findings.add([...path, "follows"], message);
    return undefined;
  }
  const points: Point[] = [];
  for (const [index, [input, output]] of pairs.entries()) {
    findings.attempt([...path, "points", index], () => {
      const point = [parseQuantity(input, UNIT_OF[channel]), parseQuantity(output, unit)] as const;
      if (points.some(([earlier]) => earlier === point[0])) {
        throw invalidInput(`There are two points at ${quote(input)}. Keep one.`);
      }
      points.push(point);
    });
  }
  return { device: device.name, channel, points: points.sort(([a], [b]) => a - b) };
}
