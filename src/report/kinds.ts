// What a report needs to know of a kind of device. A record may name kinds that this release cannot drive.

/** It has an output, set points, and a charge and an energy that can be summed. */
export function carriesPower(kind: string): boolean {
  return kind === "supply" || kind === "load";
}

/** A run switches it off when it ends. */
export function isSwitchedOff(kind: string): boolean {
  return carriesPower(kind) || kind === "relays";
}
