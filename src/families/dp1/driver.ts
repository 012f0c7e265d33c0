// The DP1 differential pressure transmitter.

import type { Ticket } from "../../bus/station.js";
import { formatDuration } from "../../core/duration.js";
import type { DriverContext, Identity, Instrument, Reading, SensorModel } from "../../instruments/instrument.js";
import { PRESSURE_UNITS, type Settings } from "../../instruments/settings.js";
import { expectWords, identifying, wrongInstrument } from "../../instruments/verify.js";
import { BROADCAST, readRegisters, writeRegister } from "../../protocol/modbus.js";
import type { Request } from "../../protocol/request.js";
import { toInt16 } from "../../protocol/words.js";
import { BAUDS, HIGHEST_ADDRESS, RESPONSE_TIMES_MS, SETTINGS } from "./settings.js";

/** There is no register 0. */
const REGISTER = { pressure: 1, unit: 2, responseTime: 3, baud: 4, address: 5, zero: 6 } as const;
const ZERO_KEY = 1234;

export const DP1: SensorModel = {
  name: "DP1",
  family: "dp1",
  kind: "pressure",
  protocols: ["modbus"],
  channels: [{ name: "pressure", kind: "measured", unit: "Pa", decimals: 0 }],
  settings: Object.keys(SETTINGS),
  bauds: BAUDS,
  reach: { min: -0x8000, max: 0x7fff },
  readdressAll,
  canZero: true,
  rules: ({ address }) => ({
    paceMs: 0,
    timeoutMs: 300,
    probes: [readRegisters(address, REGISTER.pressure, 1), readRegisters(address, REGISTER.pressure, 3)],
  }),
  driver: (context) => new Dp1(context),
};

/** Gives every DP1 on a line this address. Every other Modbus device there takes it as a write to its register 5. */
export function readdressAll(address: number): Request<void> {
  return writeRegister(BROADCAST, REGISTER.address, address);
}

/** The registers count their choices from 1. Zero leaves the choice to the DIP switch. */
function codeOf(choices: readonly unknown[], choice: unknown): number {
  return choices.indexOf(choice) + 1;
}

class Dp1 implements Instrument {
  readonly #context: DriverContext;
  readonly #pressureAndUnit: Request<number[]>;

  constructor(context: DriverContext) {
    this.#context = context;
    this.#pressureAndUnit = readRegisters(context.address, REGISTER.pressure, 2);
  }

  async identify(ticket: Ticket): Promise<Identity> {
    const context = this.#context;
    const everything = context.station.send(readRegisters(context.address, REGISTER.pressure, 5), ticket);
    const [, unitCode = 0, response = 0, baud = 0, address = 0] = await identifying(context, DP1.name, everything);
    const unit = PRESSURE_UNITS[unitCode - 1];
    if (!unit || response > RESPONSE_TIMES_MS.length || baud > BAUDS.length || address > HIGHEST_ADDRESS) {
      throw wrongInstrument(context, DP1.name, "holds values that no DP1 would");
    }
    const responseMs = RESPONSE_TIMES_MS[response - 1];
    const responseTime = responseMs === undefined ? "as its DIP switch says" : formatDuration(responseMs);
    return { firmware: null, modelConfirmed: false, details: { "Display unit": unit, "Response time": responseTime } };
  }

  async read(ticket: Ticket): Promise<Reading> {
    const [pressure = 0, unitCode = 0] = await this.#context.station.send(this.#pressureAndUnit, ticket);
    if (unitCode !== codeOf(PRESSURE_UNITS, "Pa")) {
      this.#context.warn(
        `${this.#context.name} is set to display ${PRESSURE_UNITS[unitCode - 1] ?? `unit ${unitCode}`}. Its readings ` +
          "are taken as pascals all the same, which is assumed and not confirmed. Set its unit to Pa to be sure.",
      );
    }
    return { pressure: toInt16(pressure) };
  }

  async configure({ unit, responseTime, baud, address }: Settings, ticket: Ticket): Promise<void> {
    if (unit !== undefined) await this.#writeAndCheck("its unit", REGISTER.unit, codeOf(PRESSURE_UNITS, unit), ticket);
    if (responseTime !== undefined) {
      const code = codeOf(RESPONSE_TIMES_MS, responseTime);
      await this.#writeAndCheck("its response time", REGISTER.responseTime, code, ticket);
    }
    // After either of these it may answer only at its new settings, so the caller reads them back from there.
    if (baud !== undefined) await this.#write(REGISTER.baud, codeOf(BAUDS, baud), ticket);
    if (address !== undefined) await this.#write(REGISTER.address, address, ticket);
  }

  zero(ticket: Ticket): Promise<void> {
    return this.#write(REGISTER.zero, ZERO_KEY, ticket);
  }

  #write(register: number, word: number, ticket: Ticket): Promise<void> {
    return this.#context.station.send(writeRegister(this.#context.address, register, word), ticket);
  }

  async #writeAndCheck(what: string, register: number, word: number, ticket: Ticket): Promise<void> {
    const { station, address, name } = this.#context;
    await this.#write(register, word, ticket);
    expectWords(name, what, [word], await station.send(readRegisters(address, register, 1), ticket));
  }
}
