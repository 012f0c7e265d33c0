// A sensor that a profile describes.

import { clamp, Unit, type UnitContext } from "../../sim/unit.js";
import type { Field, ProfileModel } from "./driver.js";

function encode({ type, wordOrder, byteOrder, size }: Field, number: number): number[] {
  const view = new DataView(new ArrayBuffer(4));
  const whole = Math.round(number);
  if (type === "int16") view.setInt16(0, clamp(whole, -0x8000, 0x7fff));
  if (type === "uint16") view.setUint16(0, clamp(whole, 0, 0xffff));
  if (type === "int32") view.setInt32(0, clamp(whole, -0x8000_0000, 0x7fff_ffff));
  if (type === "uint32") view.setUint32(0, clamp(whole, 0, 0xffff_ffff));
  if (type === "float32") view.setFloat32(0, number);
  const words = [0, 2].slice(0, size).map((at) => view.getUint16(at, byteOrder === "lowFirst"));
  return wordOrder === "lowFirst" ? words.reverse() : words;
}

function keyOf(functionCode: number, register: number): number {
  return functionCode * 0x10000 + register;
}

/** It has the registers that its profile names, and refuses a request that spans any other. */
export class SimulatedUnit extends Unit {
  override readonly paceMs: number;
  protected override readonly functionCodes = [0x03, 0x04];
  readonly #fields: readonly Field[];
  readonly #restMs: number;
  readonly #registers = new Map<number, number>();

  constructor(context: UnitContext) {
    super(context);
    const { fields, paceMs, restMs } = context.device.model as ProfileModel;
    this.#fields = fields;
    this.paceMs = paceMs;
    this.#restMs = restMs;
  }

  override recoveryMs(): number {
    return this.#restMs;
  }

  protected override measure(): void {
    for (const field of this.#fields) {
      const signal = this.signals.get(field.name);
      const value = this.noisy(signal?.sensed() ?? 0, signal?.config.noise);
      for (const [offset, word] of encode(field, (value - field.offset) / field.scale).entries()) {
        this.#registers.set(keyOf(field.function, field.register + offset), word);
      }
    }
  }

  protected readRegister(register: number, functionCode: number): number | undefined {
    return this.#registers.get(keyOf(functionCode, register));
  }
}
