// Numbers as they lie in 16-bit registers, high word first.
import { shortestFloat32 } from "../core/decimal.js";

const scratch = new DataView(new ArrayBuffer(4));

export function swapBytes(word: number): number {
  return ((word & 0xff) << 8) | (word >> 8);
}

export function toInt16(word: number): number {
  return (word << 16) >> 16;
}

export function toUint32(high: number, low: number): number {
  return high * 0x10000 + low;
}

/** Null for NaN and the infinities. */
export function toFloat(high: number, low: number): number | null {
  scratch.setUint32(0, toUint32(high, low));
  const value = scratch.getFloat32(0);
  return Number.isFinite(value) ? shortestFloat32(value) : null;
}

export function fromFloat(value: number): [high: number, low: number] {
  scratch.setFloat32(0, value);
  return [scratch.getUint16(0), scratch.getUint16(2)];
}
