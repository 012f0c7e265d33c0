// The commands in this folder work a bench by hand, outside any run.
import type { Bench, DeviceConfig } from "../bench/bench.js";
import { type Bound, busesOf, type OpenBench, type OpenOptions, openBench } from "../bench/open-bench.js";
import type { Ticket } from "../bus/station.js";
import type { Cancellation } from "../core/cancellation.js";
import type { Clock } from "../core/clock.js";
import { invalidInput, messageOf } from "../core/errors.js";
import { suggest } from "../core/suggest.js";
import { quote } from "../core/text.js";
import { displayPath } from "../input/source-file.js";
import { isSupply, type SupplyModel } from "../instruments/instrument.js";
import { recoverPorts } from "../run/guard/find-orphans.js";
import type { Simulation } from "../sim/simulation.js";

/** How a command reaches instruments and its user. */
export interface Access {
  clock: Clock;
  /** Stands in for the ports. */
  simulation?: Pick<Simulation, "transport">;
  tap?: OpenOptions["tap"];
  /** Tells whoever else wants a port who has it: "benchseq read". */
  holder: string;
  /** Cancelled when the user asks to stop. */
  cancellation: Cancellation;
  say(text: string): void;
  trace?(line: string): void;
}

export interface BenchAccess extends Access {
  bench: Bench;
}

export type SupplyConfig = DeviceConfig & { model: SupplyModel };

export function deviceNamed(bench: Bench, name: string): DeviceConfig {
  const device = bench.devices.get(name);
  if (device) return device;
  const file = displayPath(bench.file.path);
  throw invalidInput(`${file} has no device ${quote(name)}. ${suggest(name, bench.devices.keys())}`);
}

export function supplyNamed(bench: Bench, name: string): SupplyConfig {
  const device = deviceNamed(bench, name);
  if (isSupply(device)) return device;
  throw invalidInput(`${name}, a ${device.model.name}, is not a supply.`);
}

/** One list for each bus. */
export function byBus<Device extends DeviceConfig>(devices: readonly Device[]): Device[][] {
  return busesOf(devices).map(({ name }) => devices.filter((device) => device.bus.name === name));
}

/** Closes any run that a power cut left open on these ports. */
export async function recover(access: Access, ports: readonly string[]): Promise<void> {
  if (access.simulation) return;
  // Trouble with an old record must never stand between a user and "off".
  await recoverPorts(ports, access.say).catch((error) =>
    access.say(`Unclosed runs were not recovered: ${messageOf(error)}`),
  );
}

/** As `holdPorts`, after recovering them. */
export async function withPorts<T>(
  access: BenchAccess,
  devices: readonly DeviceConfig[],
  work: (open: OpenBench) => Promise<T>,
): Promise<T> {
  await recover(access, portsOf(devices));
  return holdPorts(access, devices, work);
}

export function portsOf(devices: readonly DeviceConfig[]): string[] {
  return busesOf(devices).map(({ port }) => port);
}

/** Holds the ports of `devices` for as long as `work` takes. */
export async function holdPorts<T>(
  access: BenchAccess,
  devices: readonly DeviceConfig[],
  work: (open: OpenBench) => Promise<T>,
): Promise<T> {
  const { bench, clock, holder, trace, tap, simulation } = access;
  const buses = busesOf(devices);
  const baudOf = (bus: string): number | undefined => buses.find(({ name }) => name === bus)?.baud;
  const open = await openBench(devices, {
    clock,
    holder,
    trace,
    tap,
    graceMs: bench.linkGraceMs,
    simulation: simulation && { transport: (bus) => simulation.transport(bus, baudOf(bus)) },
  });
  try {
    return await work(open);
  } finally {
    await open.close();
  }
}

export function commandTicket({ cancellation }: Access): Ticket {
  return { priority: "command", cancellation };
}

/** Makes sure that the device is the model that the bench file says. Until then, nothing else can be sent to it. */
export async function identify({ station, driver }: Bound, access: Access): Promise<void> {
  await station.admit(() => driver.identify({ ...commandTicket(access), unidentified: true }));
}
