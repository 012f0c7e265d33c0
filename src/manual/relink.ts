// A unit's address and baud. Each change cuts the link, so it is confirmed by finding the unit at its new place.
import type { Bench, DeviceConfig } from "../bench/bench.js";
import { isGateway } from "../bus/tcp.js";
import { Cancellation } from "../core/cancellation.js";
import { BenchseqError, hasCode, invalidInput } from "../core/errors.js";
import type { Settings } from "../instruments/settings.js";
import { type BenchAccess, commandTicket, identify, withPorts } from "./access.js";

/** Whatever is at an unknown address could be a DPS, which is slow. */
const STRANGER_TIMEOUT_MS = 700;

function neighboursOf(bench: Bench, device: DeviceConfig): DeviceConfig[] {
  return [...bench.devices.values()].filter(
    (other) => other.name !== device.name && other.bus.name === device.bus.name,
  );
}

function namesOf(devices: readonly DeviceConfig[]): string {
  return devices.map(({ name }) => name).join(", ");
}

export function checkAddressIsFree(bench: Bench, device: DeviceConfig, address: number): void {
  const owner = neighboursOf(bench, device).find(
    (other) => other.address === address && other.protocol === device.protocol,
  );
  if (owner) throw invalidInput(`${owner.name} is at address ${address} on bus ${device.bus.name}. Choose another.`);
}

/** Who answers where `device` should be: its model, some other one, or nobody. */
function whoIsAt(access: BenchAccess, device: DeviceConfig): Promise<"it" | "other" | "nobody"> {
  return withPorts(access, [device], async (open) => {
    try {
      await identify(open.bind(device, access.say), access);
      return "it";
    } catch (error) {
      if (hasCode(error, "WRONG_INSTRUMENT")) return "other";
      if (hasCode(error, "LINK")) return "nobody";
      throw error;
    }
  });
}

function whoIsAtAddress(access: BenchAccess, device: DeviceConfig, address: number): ReturnType<typeof whoIsAt> {
  const timeoutMs = Math.max(device.timeoutMs ?? 0, STRANGER_TIMEOUT_MS);
  return whoIsAt(access, { ...device, address, timeoutMs, retries: 0 });
}

function taken(address: number): BenchseqError {
  const advice = "Nothing was changed. Choose another address; `benchseq scan` shows which are in use.";
  return new BenchseqError("REFUSED", `Something already answers at address ${address}. ${advice}`);
}

function send(access: BenchAccess, device: DeviceConfig, settings: Settings): Promise<void> {
  return withPorts(access, [device], async (open) => {
    const bound = open.bind(device, access.say);
    await identify(bound, access);
    await bound.driver.configure?.(settings, commandTicket(access)).catch((error) => {
      // It may have moved before it acknowledged.
      if (!hasCode(error, "LINK")) throw error;
    });
  });
}

/** What follows a change must not be cut short, or nobody would know where the unit is. */
function uncancellable(access: BenchAccess): BenchAccess {
  return { ...access, cancellation: new Cancellation() };
}

async function confirmAddress(access: BenchAccess, device: DeviceConfig, address: number): Promise<DeviceConfig> {
  const moved = { ...device, address };
  if ((await whoIsAt(uncancellable(access), moved)) !== "it") {
    const advice = "Check its wiring, switch it off and on, then look for it with `benchseq scan`.";
    throw new BenchseqError("INSTRUMENT", `${device.name} does not answer at its new address ${address}. ${advice}`);
  }
  const advice = ` Now set devices.${device.name}.address to ${address} in ${device.benchFile}.`;
  access.say(`${device.name} answers at address ${address}.${address === device.address ? "" : advice}`);
  return moved;
}

export async function changeAddress(access: BenchAccess, device: DeviceConfig, address: number): Promise<DeviceConfig> {
  if (address !== device.address && (await whoIsAtAddress(access, device, address)) !== "nobody") throw taken(address);
  await send(access, device, { address });
  return confirmAddress(access, device, address);
}

export async function readdressByBroadcast(
  access: BenchAccess,
  device: DeviceConfig,
  address: number,
): Promise<DeviceConfig> {
  const { bus, model } = device;
  const request = model.readdressAll?.(address);
  if (!request) throw invalidInput(`${device.name}, a ${model.name}, takes no broadcast. Remove --broadcast.`);
  const neighbours = neighboursOf(access.bench, device);
  access.say(
    `Every device on the line ${bus.port} will hear this broadcast: each ${model.name} takes address ${address}, and any other ` +
      `Modbus device takes it as a write to its register 5.${neighbours.length > 0 ? ` The bench also has ${namesOf(neighbours)} there.` : ""}`,
  );
  for (const other of neighbours.filter((each) => each.model.family === model.family)) {
    if ((await whoIsAt(access, other)) !== "it") continue;
    const advice = `Nothing was sent. Disconnect ${other.name} first.`;
    throw new BenchseqError(
      "REFUSED",
      `${other.name} answers on this line, and would take that address too. ${advice}`,
    );
  }
  if ((await whoIsAtAddress(access, device, address)) === "other") throw taken(address);
  await withPorts(access, [device], async (open) => open.buses.get(bus.name)?.broadcast(request));
  return confirmAddress(access, device, address);
}

export async function changeBaud(access: BenchAccess, device: DeviceConfig, baud: Settings["baud"]): Promise<void> {
  const { name, bus, benchFile } = device;
  const { bauds = [] } = device.model;
  await send(access, device, { baud });
  if (isGateway(bus.port) && !access.simulation && baud !== bus.baud) {
    const advice = `Set the gateway and buses.${bus.name}.baud in ${benchFile} to match, then try \`benchseq read\`.`;
    return access.say(`${name} was sent its new baud, which cannot be confirmed through a gateway. ${advice}`);
  }
  for (const candidate of bauds.filter((each) => baud === "switch" || each === baud)) {
    if ((await whoIsAt(uncancellable(access), { ...device, bus: { ...bus, baud: candidate } })) !== "it") continue;
    access.say(`${name} answers at ${candidate} baud.`);
    if (candidate === bus.baud) return;
    const neighbours = neighboursOf(access.bench, device);
    const others = neighbours.length > 0 ? `, and change ${namesOf(neighbours)} to match` : "";
    return access.say(`Now set buses.${bus.name}.baud to ${candidate} in ${benchFile}${others}.`);
  }
  const advice = `Switch it off and on, then look for it with \`benchseq scan --baud ${bauds.join()}\`.`;
  throw new BenchseqError("INSTRUMENT", `${name} does not answer at its new baud. ${advice}`);
}
