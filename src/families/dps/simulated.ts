// The RD DPS family.
import { LEFT_OVER, PowerStage } from "../../sim/power-stage.js";
import type { ModbusRequest } from "../../sim/requests.js";
import { counts, Unit, type UnitContext } from "../../sim/unit.js";

interface Rating {
  code: number;
  volts: number;
  amps: number;
  watts: number;
  countsPerAmp: number;
}

const DPS5020: Rating = { code: 5020, volts: 50, amps: 20, watts: 1000, countsPerAmp: 100 };

const RATINGS: Record<string, Rating> = {
  DPS3005: { code: 3005, volts: 30, amps: 5, watts: 160, countsPerAmp: 1000 },
  DPS5005: { code: 5005, volts: 50, amps: 5, watts: 250, countsPerAmp: 1000 },
  DPH5005: { code: 5205, volts: 50, amps: 5, watts: 250, countsPerAmp: 1000 },
  DPS5015: { code: 5015, volts: 50, amps: 15, watts: 750, countsPerAmp: 100 },
  DPS5020,
  DPS8005: { code: 8005, volts: 80, amps: 5, watts: 408, countsPerAmp: 1000 },
};

// The names are the document's.
const U_SET = 0x00;
const I_SET = 0x01;
const UOUT = 0x02;
const IOUT = 0x03;
const POWER = 0x04;
const UIN = 0x05;
const LOCK = 0x06;
const PROTECT = 0x07;
const CVCC = 0x08;
const ONOFF = 0x09;
const B_LED = 0x0a;
const MODEL = 0x0b;
const VERSION = 0x0c;
const EXTRACT_M = 0x23;
const M0 = 0x50;
const GROUP = { uSet: 0, iSet: 1, sOvp: 2, sOcp: 3, sOpp: 4, bLed: 5, mPre: 6, sIni: 7, size: 8, stride: 0x10 };
const END_OF_GROUPS = M0 + 10 * GROUP.stride;

const PROTECT_CODES = { OVP: 1, OCP: 2, OPP: 3, OTP: 0 };
const OUTPUT_DELAY_MS = 75;

export class SimulatedUnit extends Unit {
  override readonly stage: PowerStage;
  override readonly paceMs = 500;
  override readonly forgetful = true;
  protected override readonly mostRegisters = 32;
  readonly #rating: Rating;
  readonly #registers = new Uint16Array(END_OF_GROUPS);
  /** The highest value of each register in a group. */
  readonly #highest: readonly number[];

  constructor(context: UnitContext) {
    super(context);
    this.stage = new PowerStage(context);
    this.#rating = RATINGS[context.device.model.name] ?? DPS5020;
    const { code, volts, amps, watts, countsPerAmp } = this.#rating;
    const protection = [counts(volts * 1.01, 100), counts(amps * 1.01, countsPerAmp), counts(watts * 1.01, 10)];
    this.#highest = [volts * 100, amps * countsPerAmp, ...protection, 5, 1, 1];
    for (let first = M0; first < END_OF_GROUPS; first += GROUP.stride) {
      const { voltage, current } = first === M0 ? LEFT_OVER : { voltage: 5, current: 1 };
      this.#registers.set([voltage * 100, current * countsPerAmp, ...protection, 4, 0, 0], first);
    }
    this.#registers[UIN] = counts(volts * 1.1, 100);
    this.#registers[MODEL] = code;
    this.#registers[VERSION] = 17;
    this.#loadGroup0();
  }

  override replyMs(): number {
    const { config, random } = this.context;
    return config.replyMs ?? 250 + 125 * (random() + random());
  }

  override powerCycle(): void {
    this.stage.losePower();
    this.#registers[LOCK] = 0;
    this.#loadGroup0();
    this.stage.output = this.#inGroup0(GROUP.sIni) === 1;
    this.stage.apply();
  }

  protected override measure(): void {
    const { stage } = this;
    const { countsPerAmp } = this.#rating;
    const registers = this.#registers;
    const volts = this.noisy(stage.voltage);
    const amps = this.noisy(stage.current);
    const trip = stage.trips.at(-1);
    registers[U_SET] = counts(stage.voltageSet, 100);
    registers[I_SET] = counts(stage.currentSet, countsPerAmp);
    registers[UOUT] = counts(volts, 100);
    registers[IOUT] = counts(amps, countsPerAmp);
    registers[POWER] = Math.floor(volts * amps * 100 + 1e-6) % 0x10000;
    registers[PROTECT] = trip ? PROTECT_CODES[trip] : 0;
    registers[CVCC] = Number(stage.limitsCurrent);
    registers[ONOFF] = Number(stage.output);
  }

  protected readRegister(register: number): number | undefined {
    return this.#registers[register];
  }

  /** It acknowledges everything, and ignores what it cannot take. */
  protected override writeRegisters({ first, words }: ModbusRequest): undefined {
    for (const [offset, word] of words.entries()) this.#write(first + offset, word);
    const { agenda } = this.context;
    agenda.add(agenda.now + OUTPUT_DELAY_MS, () => this.stage.apply());
  }

  #write(register: number, word: number): void {
    if (register > EXTRACT_M && register < M0) {
      this.misuses.push(`a write to register 0x${register.toString(16)}`);
      return;
    }
    if (word > this.#highestIn(register)) return;
    if (register === U_SET) this.stage.voltageSet = word / 100;
    else if (register === I_SET) this.stage.currentSet = word / this.#rating.countsPerAmp;
    else if (register === ONOFF) this.#switch(word === 1);
    else if (register === EXTRACT_M) this.#recall(word);
    else this.#registers[register] = word;
    this.#loadProtection();
  }

  /** -1 if the register cannot be written. */
  #highestIn(register: number): number {
    if (register >= M0 && register < END_OF_GROUPS) return this.#highest[register % GROUP.stride] ?? -1;
    if (register === U_SET || register === I_SET) return this.#highest[register] ?? -1;
    return { [LOCK]: 1, [ONOFF]: 1, [B_LED]: 5, [EXTRACT_M]: 9 }[register] ?? -1;
  }

  #switch(on: boolean): void {
    this.stage.output = on;
    if (on) this.stage.trips = [];
  }

  #recall(group: number): void {
    const first = M0 + group * GROUP.stride;
    this.#registers.copyWithin(M0, first, first + GROUP.size);
    this.#loadGroup0();
    if (this.#inGroup0(GROUP.mPre) === 0) this.stage.output = false;
  }

  #inGroup0(offset: number): number {
    return this.#registers[M0 + offset] ?? 0;
  }

  #loadGroup0(): void {
    this.stage.voltageSet = this.#inGroup0(GROUP.uSet) / 100;
    this.stage.currentSet = this.#inGroup0(GROUP.iSet) / this.#rating.countsPerAmp;
    this.#registers[B_LED] = this.#inGroup0(GROUP.bLed);
    this.#loadProtection();
  }

  #loadProtection(): void {
    this.stage.limits = {
      voltage: this.#inGroup0(GROUP.sOvp) / 100,
      current: this.#inGroup0(GROUP.sOcp) / this.#rating.countsPerAmp,
      power: this.#inGroup0(GROUP.sOpp) / 10,
    };
  }
}
