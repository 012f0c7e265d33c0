import type { DeviceConfig } from "../bench/bench.js";
import { formatValue, type Value } from "../core/channel.js";
import { invalidInput } from "../core/errors.js";
import { SETTINGS } from "../families/list.js";
import type { Supply } from "../instruments/instrument.js";
import { optionFor, type Settings } from "../instruments/settings.js";
import { type BenchAccess, commandTicket, identify, withPorts } from "./access.js";
import { changeAddress, changeBaud, checkAddressIsFree, readdressByBroadcast } from "./relink.js";

export interface Configuration {
  settings: Settings;
  zero: boolean;
  /** Sends the new address to every device on the line, for a unit whose own is not known. */
  broadcast: boolean;
}

/** Changes a device's settings, and reads each one back. Those that cut the link come last. */
export async function configure(access: BenchAccess, found: DeviceConfig, wanted: Configuration): Promise<void> {
  check(access, found, wanted);
  const { address, baud, ...settings } = wanted.settings;
  let device = found;
  if (address !== undefined && wanted.broadcast) device = await readdressByBroadcast(access, device, address);
  if (Object.keys(settings).length > 0 || wanted.zero) await writeSettings(access, device, settings, wanted.zero);
  if (address !== undefined && !wanted.broadcast) device = await changeAddress(access, device, address);
  if (baud !== undefined) await changeBaud(access, device, baud);
}

function check({ bench }: BenchAccess, device: DeviceConfig, { settings, zero, broadcast }: Configuration): void {
  const { name, model } = device;
  const offered = [...model.settings, ...(model.canZero ? ["zero"] : [])].map(optionFor);
  const given = [...Object.keys(settings), ...(zero ? ["zero"] : [])].map(optionFor);
  const subject = `${name}, a ${model.name},`;
  if (offered.length === 0) throw invalidInput(`${subject} has no settings that benchseq can change.`);
  if (broadcast && settings.address === undefined) throw invalidInput("--broadcast is only for --address. Add that.");
  if (given.length === 0) throw invalidInput(`Say what to change. ${subject} takes ${offered.join(", ")}.`);
  const foreign = given.filter((option) => !offered.includes(option));
  if (foreign.length > 0)
    throw invalidInput(`${subject} has no ${foreign.join(" or ")}. It takes ${offered.join(", ")}.`);
  if (settings.address !== undefined) checkAddressIsFree(bench, device, settings.address);
}

function writeSettings(access: BenchAccess, device: DeviceConfig, settings: Settings, zero: boolean): Promise<void> {
  return withPorts(access, [device], async (open) => {
    const bound = open.bind(device, access.say);
    const driver: Partial<Supply> = bound.driver;
    const names = Object.entries(settings).map(([name, value]) => `${optionFor(name)} ${settingText(name, value)}`);
    await identify(bound, access);
    try {
      await driver.configure?.(settings, commandTicket(access));
    } finally {
      await driver.release?.({ priority: "command" }).catch(() => undefined);
    }
    if (names.length > 0) access.say(`${device.name} has taken ${names.join(", ")}, as read back.`);
    if (!zero) return;
    await driver.zero?.(commandTicket(access));
    const { pressure } = await bound.driver.read(commandTicket(access));
    access.say(`${device.name} is zeroed, and reads ${pressure} Pa.`);
  });
}

function settingText(name: string, value: Value = ""): string {
  const show = SETTINGS[name]?.showNumber;
  if (show && typeof value === "number") return show(value);
  return formatValue(value, { unit: null, decimals: null });
}
