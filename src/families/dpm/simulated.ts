// The DPM8600 family, in both of its protocols.
import { LEFT_OVER, PowerStage } from "../../sim/power-stage.js";
import { type HeardRequest, isModbus, type ModbusRequest } from "../../sim/requests.js";
import { BAD_REGISTER, counts, Unit, type UnitContext } from "../../sim/unit.js";

const SET_U = 0x0000;
const SET_I = 0x0001;
const SW = 0x0002;
const CCCV = 0x1000;
const U = 0x1001;
const I = 0x1002;
const T = 0x1003;

/** The registers behind the text protocol's functions. */
const READS: Record<number, number> = { 10: SET_U, 11: SET_I, 12: SW, 30: U, 31: I, 33: T };
const WRITES: Record<number, readonly number[]> = { 10: [SET_U], 11: [SET_I], 12: [SW], 20: [SET_U, SET_I] };

const MOST_CENTIVOLTS = 6000;
const SETTLING_MS = 600;
const ROOM_CELSIUS = 20;
const CELSIUS_PER_AMP = 1;
const GARBLED = 0xffff;

const COLON = 0x3a;
const LINE_FEED = 0x0a;
const LONGEST_LINE = 32;
const TEXT = /^:(\d\d)([rw])(\d\d)=(\d+(?:,\d+)*)[,.]{0,2}\r?\n$/;

interface TextRequest extends HeardRequest {
  protocol: "simple";
  writes: boolean;
  functionNumber: number;
  operands: number[];
}

export function requestAt(bytes: Uint8Array, start: number): TextRequest | undefined {
  const size = bytes[start] === COLON ? bytes.indexOf(LINE_FEED, start) + 1 - start : 0;
  if (size <= 0 || size > LONGEST_LINE) return undefined;
  let text = "";
  for (let at = start; at < start + size; at++) text += String.fromCharCode(bytes[at] ?? 0);
  const match = TEXT.exec(text);
  if (!match) return undefined;
  return {
    protocol: "simple",
    address: Number(match[1]),
    writes: match[2] === "w",
    functionNumber: Number(match[3]),
    operands: (match[4] ?? "").split(",").map(Number),
    size,
  };
}

export class SimulatedUnit extends Unit {
  override readonly stage: PowerStage;
  readonly #mostMilliamps: number;
  /** The larger models ignore the last digit of a current. */
  readonly #milliampStep: number;
  #garbled = false;

  constructor(context: UnitContext) {
    super(context);
    this.stage = new PowerStage(context);
    this.#mostMilliamps = Number(context.device.model.name.slice(-2)) * 1000;
    this.#milliampStep = this.#mostMilliamps >= 16_000 ? 10 : 1;
  }

  override powerCycle(): void {
    if (this.#garbled) Object.assign(this.stage, { voltageSet: LEFT_OVER.voltage, currentSet: LEFT_OVER.current });
    this.#garbled = false;
    this.stage.losePower();
  }

  override answer(request: ModbusRequest | TextRequest, ignoresWrite: boolean): Uint8Array | undefined {
    if (isModbus(request)) return super.answer(request, ignoresWrite);
    const reply = request.writes ? this.#writeFunction(request, ignoresWrite) : this.#readFunction(request);
    if (reply !== undefined) return Buffer.from(`:${String(request.address).padStart(2, "0")}${reply}\r\n`, "latin1");
    this.misuses.push(`the undocumented function ${request.writes ? "w" : "r"}${request.functionNumber}`);
    return undefined;
  }

  override asStranger(reply: Uint8Array, address: number, below: (limit: number) => number): Uint8Array {
    if (this.device.protocol === "modbus") return super.asStranger(reply, address, below);
    const rest = Buffer.from(reply)
      .toString("latin1", 3)
      .replace(/=\d+/, `=${below(10_000)}`);
    return Buffer.from(`:${String(address).padStart(2, "0")}${rest}`, "latin1");
  }

  protected readRegister(register: number): number | undefined {
    const { stage } = this;
    switch (register) {
      case SET_U:
        return counts(stage.voltageSet, 100);
      case SET_I:
        return counts(stage.currentSet, 1000);
      case SW:
        return Number(stage.output);
      case CCCV:
        return stage.output ? 1 + Number(stage.limitsCurrent) : 0;
      case U:
        return this.#garbled ? GARBLED : counts(this.#displayed(stage.voltage), 100);
      case I:
        return this.#garbled ? GARBLED : this.#milliamps();
      case T:
        return Math.round(ROOM_CELSIUS + CELSIUS_PER_AMP * stage.current);
      default:
        return undefined;
    }
  }

  protected override writeRegisters({ first, words }: ModbusRequest): number | undefined {
    if (first + words.length > SW + 1) return BAD_REGISTER;
    for (const [offset, word] of words.entries()) this.#write(first + offset, word);
    this.stage.apply();
    return undefined;
  }

  #milliamps(): number {
    return counts(this.#displayed(this.stage.current), 1000 / this.#milliampStep) * this.#milliampStep;
  }

  /** Readings creep up on the truth after switching on. */
  #displayed(value: number): number {
    const poweredMs = this.context.agenda.now - (this.stage.poweredAt ?? -Infinity);
    return this.noisy(value * Math.min(1, poweredMs / SETTLING_MS));
  }

  #readFunction({ functionNumber }: TextRequest): string | undefined {
    const value = this.#functionValue(functionNumber);
    return value === undefined ? undefined : `r${String(functionNumber).padStart(2, "0")}=${value}.`;
  }

  #functionValue(functionNumber: number): number | undefined {
    if (functionNumber === 0) return MOST_CENTIVOLTS;
    if (functionNumber === 1) return this.#mostMilliamps;
    // With the output off it means nothing, so it says what would mislead most.
    if (functionNumber === 32) return this.stage.output ? Number(this.stage.limitsCurrent) : 1;
    return this.readRegister(READS[functionNumber] ?? -1);
  }

  #writeFunction({ functionNumber, operands }: TextRequest, ignored: boolean): string | undefined {
    const registers = WRITES[functionNumber];
    if (registers?.length !== operands.length) return undefined;
    this.writes++;
    if (ignored) return "ok";
    for (const [index, register] of registers.entries()) this.#write(register, operands[index] ?? 0);
    this.stage.apply();
    return "ok";
  }

  /** The firmware checks no range, and a bad value garbles it until a power cycle. */
  #write(register: number, word: number): void {
    if (word > ([MOST_CENTIVOLTS, this.#mostMilliamps, 1][register] ?? 0)) {
      this.#garbled = true;
      this.misuses.push(`${word}, which is out of range for register ${register}`);
    }
    if (register === SET_U) this.stage.voltageSet = word / 100;
    else if (register === SET_I) this.stage.currentSet = (word - (word % this.#milliampStep)) / 1000;
    else this.stage.output = word !== 0;
  }
}
