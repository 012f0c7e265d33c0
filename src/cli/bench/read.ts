import * as z from "zod";
import type { DeviceConfig } from "../../bench/bench.js";
import { formatValue } from "../../core/channel.js";
import { invalidInput } from "../../core/errors.js";
import { printable } from "../../core/text.js";
import { duration } from "../../input/fields.js";
import { hasLevels } from "../../instruments/levels.js";
import { LOAD_LEVELS } from "../../instruments/load.js";
import { type BenchAccess, deviceNamed } from "../../manual/access.js";
import { type Observation, readDevices } from "../../manual/read.js";
import { EXIT } from "../../record/exit-code.js";
import { LiveArea } from "../live-area.js";
import { stdout } from "../output.js";
import { table } from "../table.js";
import { type BenchOptions, benchAt, parseOptions, say, withBench } from "./access.js";

interface ReadOptions extends BenchOptions {
  json?: boolean;
}

export async function read(names: string[], options: ReadOptions): Promise<void> {
  const { every: everyMs = 1000 } = parseOptions(z.object({ every: duration.optional() }), options);
  const bench = benchAt(options.bench);
  const devices = [...new Set(names.length > 0 ? names : bench.devices.keys())].map((name) => deviceNamed(bench, name));
  if (devices.length === 0) throw invalidInput(`The bench has no devices. \`benchseq scan\` finds them.`);
  await withBench("read", bench, options, (access) =>
    options.watch ? watch(access, devices, everyMs, options) : readOnce(access, devices, options),
  );
}

async function readOnce(access: BenchAccess, devices: readonly DeviceConfig[], options: ReadOptions): Promise<void> {
  const seen = new Map<DeviceConfig, Observation>();
  await readDevices(access, devices, (observation) => seen.set(observation.device, observation));
  access.cancellation.throwIfCancelled();
  const all = devices.flatMap((device) => seen.get(device) ?? []);
  const json = all.map((observation) => toJson(observation, options));
  stdout.line(options.json ? JSON.stringify(json, null, 2) : tableOf(all));
  for (const error of errorsIn(all)) say(error);
  if (errorsIn(all).length > 0) process.exitCode = EXIT.error;
}

async function watch(
  access: BenchAccess,
  devices: readonly DeviceConfig[],
  everyMs: number,
  options: ReadOptions,
): Promise<void> {
  const live = stdout.isTerminal && !options.json && !options.trace;
  const show = live ? liveTable(devices) : (observation: Observation) => printLine(observation, options);
  function see(observation: Observation): void {
    if (stdout.closed) access.cancellation.cancel();
    else show(observation);
  }
  await readDevices(access, devices, see, everyMs);
  // It ends by itself only if it could take none of the ports.
  if (!access.cancellation.cancelled) process.exitCode = EXIT.error;
}

function liveTable(devices: readonly DeviceConfig[]): (observation: Observation) => void {
  const live = new LiveArea(stdout);
  const latest = new Map<DeviceConfig, Observation>();
  return (observation) => {
    latest.set(observation.device, observation);
    const all = devices.flatMap((device) => latest.get(device) ?? []);
    live.draw([...tableOf(all).split("\n"), ...errorsIn(all).map(printable), "Ctrl-C ends this."]);
  };
}

function printLine(observation: Observation, options: ReadOptions): void {
  if (stdout.congested) return;
  stdout.line(options.json ? JSON.stringify(toJson(observation, options)) : lineOf(observation));
}

function errorsIn(observations: readonly Observation[]): string[] {
  return [...new Set(observations.flatMap((observation) => ("error" in observation ? observation.error : [])))];
}

function toJson({ device, time, ...outcome }: Observation, { sim = false }: ReadOptions): object {
  return {
    time: new Date(time).toISOString(),
    device: device.name,
    model: device.model.name,
    simulated: sim,
    ...outcome,
  };
}

function valuesOf(observation: Observation): [channel: string, value: string][] {
  if ("error" in observation) return [["-", "no reading"]];
  const { device, reading } = observation;
  return device.model.channels.map((channel) => [channel.name, formatValue(reading[channel.name], channel)]);
}

function lineOf(observation: Observation): string {
  const values = valuesOf(observation).map((pair) => pair.join(" "));
  const text = "error" in observation ? observation.error : values.join(", ");
  return printable(`${new Date(observation.time).toISOString()}  ${observation.device.name}  ${text}`);
}

/** A row for each supply or load, and then one for each channel of a sensor. */
function tableOf(observations: readonly Observation[]): string {
  const supplies = observations.filter(({ device }) => hasLevels(device)).map(supplyRow);
  const sensors = observations
    .filter(({ device }) => !hasLevels(device))
    .flatMap((each) => valuesOf(each).map((pair) => [each.device.name, each.device.model.name, ...pair]));
  const tables = [
    [
      [
        observations.some(({ device }) => device.model.kind === "load") ? "DEVICE" : "SUPPLY",
        "MODEL",
        "OUTPUT",
        "VOLTAGE",
        "CURRENT",
        "POWER",
        "SET TO",
        "ALSO",
      ],
      ...supplies,
    ],
    [["SENSOR", "MODEL", "CHANNEL", "VALUE"], ...sensors],
  ];
  return tables
    .filter((rows) => rows.length > 1)
    .map(table)
    .join("\n\n");
}

function supplyRow(observation: Observation): string[] {
  const { name, model } = observation.device;
  if ("error" in observation) return [name, model.name, "UNKNOWN"];
  const shown = Object.fromEntries(valuesOf(observation));
  const { voltage = "", current = "", power = "", protection = "none", inputVoltage, temperature } = shown;
  const output = shown.output === "on" ? `ON, ${shown.mode}` : "off";
  const also = [protection !== "none" && `TRIPPED ${protection}`, inputVoltage && `input ${inputVoltage}`, temperature];
  const setTo = LOAD_LEVELS.filter((level) => typeof observation.reading[`${level}Set`] === "number")
    .map((level) => shown[`${level}Set`])
    .join(", ");
  return [name, model.name, output, voltage, current, power, setTo, also.filter(Boolean).join(", ")];
}
