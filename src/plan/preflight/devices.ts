import type { DeviceKind } from "../../core/channel.js";
import type { Problem } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import { displayPath } from "../../input/source-file.js";
import type { DeviceSpec, Model } from "../../instruments/instrument.js";
import type { PlanDocument } from "../document.js";
import type { Binding } from "../plan.js";

const KIND_WORDS: Record<DeviceKind, string> = {
  supply: "a supply",
  pressure: "a pressure sensor",
  sensor: "a sensor",
  load: "a load",
  meter: "a meter",
  relays: "a relay board",
  console: "a console",
};

function isSensor(kind: DeviceKind): boolean {
  return kind === "pressure" || kind === "sensor" || kind === "meter";
}

/** Any sensor will do for another if it has the channels, which the steps check. */
function serves(model: Model, kind: DeviceKind): boolean {
  if (!isSensor(kind) || !isSensor(model.kind)) return model.kind === kind;
  return kind !== "pressure" || model.channels.some(({ name }) => name === "pressure");
}

/** The bench's device for each of a plan's names: null where it has none that fits, which `problems` then says. */
export function bindDevices(
  document: PlanDocument,
  { devices, origin, otherSlots }: Binding,
  problems: Problem[],
): Map<string, DeviceSpec | null> {
  const missing = (name: string): string => {
    const [slot] = [...(otherSlots ?? [])].find(([, names]) => names.has(name)) ?? [];
    return slot === undefined
      ? `There is no device ${quote(name)} in ${origin}. ${suggest(name, devices.keys())}`
      : `Only the slots of ${origin} have a device ${quote(name)}. Name a slot and its unit: --slot ${slot}=SERIAL.`;
  };
  const bind = (name: string, kind: DeviceKind): DeviceSpec | null => {
    if (document.misdeclared.has(name)) return null;
    const device = devices.get(name);
    if (device && serves(device.model, kind)) return device;
    const message = device
      ? `The plan needs ${KIND_WORDS[kind]}, but ${name} is a ${device.model.name} in ${origin}. Correct one of them.`
      : missing(name);
    problems.push({ ...document.locate(["devices", name], device ? "value" : "key"), message });
    return null;
  };
  return new Map(Object.entries(document.devices).map(([name, kind]) => [name, bind(name, kind)]));
}

/** A plan touches only the devices that it names, so it must name those of the plans that it includes. */
export function checkIncludedDevices(outer: PlanDocument, included: PlanDocument): Problem[] {
  return Object.entries(included.devices).flatMap(([name, kind]) => {
    if (outer.misdeclared.has(name) || included.misdeclared.has(name)) return [];
    const declared = Object.hasOwn(outer.devices, name) ? outer.devices[name] : undefined;
    if (declared && (declared === kind || (isSensor(declared) && isSensor(kind)))) return [];
    const message =
      `${displayPath(outer.file.path)} includes this plan, but does not declare ${name} as ${KIND_WORDS[kind]}. ` +
      'Add it under "devices" there.';
    return [{ ...included.locate(["devices", name], "key"), message }];
  });
}
