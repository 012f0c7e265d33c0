/** Spaces, and what a scanner or a paste adds unseen: CR, tab, STX and ETX, a byte-order mark. */
const UNSEEN = /[\s\p{Cc}\p{Cf}]/u;

/** A serial number without what cannot be seen at its ends. */
export function trimSerial(serial: string): string {
  if (!UNSEEN.test(serial)) return serial;
  const characters = [...serial];
  const seen = (character: string): boolean => !UNSEEN.test(character);
  return characters.slice(characters.findIndex(seen), characters.findLastIndex(seen) + 1).join("");
}

/** The same for every spelling of one unit's serial number. */
export function serialKey(serial: string): string {
  return trimSerial(serial).normalize().toLowerCase();
}

/** What "${dut}" is in a simulation that was given no serial number. */
export const STAND_IN_SERIAL = "SIMULATED";
