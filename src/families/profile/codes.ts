// The numbers that a profile's registers can hold, and those of them that mean "no reading".
import { invalidInput } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { ChannelEntry } from "./schema.js";

type NumberType = ChannelEntry["type"];

export const RAW_RANGE: Record<NumberType, readonly [number, number]> = {
  int16: [-0x8000, 0x7fff],
  uint16: [0, 0xffff],
  int32: [-0x8000_0000, 0x7fff_ffff],
  uint32: [0, 0xffff_ffff],
  float32: [-Infinity, Infinity],
};

const HEX = /^(-?)(0x[\da-f]+)$/i;
const DECIMAL = /^[-+]?\d+(\.\d+)?(e[-+]?\d+)?$/i;

function bitsOfFloat(value: number): number {
  const view = new DataView(new ArrayBuffer(4));
  view.setFloat32(0, value);
  return view.getUint32(0);
}

/** The bit patterns, as unsigned numbers, that a `noValue` code stands for. Throws `INVALID_INPUT`. */
export function patternsOf(code: string | number, type: NumberType): number[] {
  const text = String(code).trim().replace("−", "-");
  const [, minus, hex] = HEX.exec(text) ?? [];
  // A float that is not finite gives no value in any case.
  if (type === "float32" && /^(nan|[-+]?inf(inity)?)$/i.test(text)) return [];
  if (hex === undefined && !DECIMAL.test(text)) {
    throw invalidInput(`${quote(code)} cannot be a code. Write the raw number, such as -32768 or "0x8000".`);
  }
  const number = hex === undefined ? Number(text) : Number(hex) * (minus ? -1 : 1);
  const span = type.endsWith("16") ? 2 ** 16 : 2 ** 32;
  const pattern = Number.isInteger(number) && number >= -span / 2 && number < span ? [(number + span) % span] : [];
  if (type === "float32" && hex === undefined) {
    if (number === 0) return [bitsOfFloat(0), bitsOfFloat(-0)];
    // A whole number beyond a float's 24 bits is as likely to spell its bits.
    return [bitsOfFloat(number), ...(Math.abs(number) > 2 ** 24 ? pattern : [])];
  }
  if (type === "float32" && (minus || (number !== 0 && hex?.length !== "0x00000000".length))) {
    throw invalidInput(
      `${quote(code)} is not the 32 bits of a float. Write all eight hex digits, or the number itself.`,
    );
  }
  if (pattern.length > 0) return pattern;
  throw invalidInput(
    `No ${type} holds ${quote(code)}. Write the raw code, before "scale" and "offset": ` +
      `a whole number from ${-span / 2} to ${span - 1}.`,
  );
}
