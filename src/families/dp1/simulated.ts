// The DP1 differential pressure transmitter.
import type { ModbusRequest } from "../../sim/requests.js";
import { BAD_REGISTER, BAD_VALUE, clamp, Unit, type UnitContext } from "../../sim/unit.js";

const PRESSURE = 1;
const UNIT = 2;
const RESPONSE_TIME = 3;
const COMMUNICATION = 4;
const ADDRESS = 5;
const ZERO = 6;

const RANGES: Record<number, readonly [number, number]> = {
  [UNIT]: [1, 8],
  [RESPONSE_TIME]: [0, 4],
  [COMMUNICATION]: [0, 2],
  [ADDRESS]: [1, 255],
  [ZERO]: [1234, 1234],
};

// By their codes. Code 0 is the DIP switch, which is taken to be at its first position.
const RESPONSE_TIMES_MS = [500, 500, 1000, 2000, 4000];
const BAUDS = [9600, 9600, 19200];

/** A reading covers 95 % of a step within the response time. */
const TIME_CONSTANTS_PER_RESPONSE = 3;

export class SimulatedUnit extends Unit {
  protected override readonly functionCodes = [0x03, 0x06];
  readonly #settings: Map<number, number>;
  #zeroPascals = 0;

  constructor(context: UnitContext) {
    super(context);
    this.#settings = new Map([
      [UNIT, 1],
      [RESPONSE_TIME, 0],
      [COMMUNICATION, this.baud === 19200 ? 2 : 1],
      [ADDRESS, this.address],
      [ZERO, 0],
    ]);
    this.#setResponseTime(0);
  }

  protected readRegister(register: number): number | undefined {
    if (register !== PRESSURE) return this.#settings.get(register);
    const signal = this.signals.get("pressure");
    const pascals = this.noisy(this.#sensed() - this.#zeroPascals, signal?.config.noise);
    return clamp(Math.round(pascals), -0x8000, 0x7fff) & 0xffff;
  }

  protected override writeRegisters({ first: register, words: [word = 0] }: ModbusRequest): number | undefined {
    const range = RANGES[register];
    if (!range) return BAD_REGISTER;
    if (word < range[0] || word > range[1]) return BAD_VALUE;
    if (register === ZERO) this.#zeroPascals = this.#sensed();
    else this.#settings.set(register, word);
    if (register === RESPONSE_TIME) this.#setResponseTime(word);
    if (register === COMMUNICATION) this.baud = BAUDS[word] ?? this.baud;
    if (register === ADDRESS) this.address = word;
    return undefined;
  }

  #sensed(): number {
    return this.signals.get("pressure")?.sensed() ?? 0;
  }

  #setResponseTime(code: number): void {
    this.signals.get("pressure")?.setSensorLag((RESPONSE_TIMES_MS[code] ?? 0) / TIME_CONSTANTS_PER_RESPONSE);
  }
}
