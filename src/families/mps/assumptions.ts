import type { Ticket } from "../../bus/station.js";
import type { SupplyModel } from "../../instruments/instrument.js";
import { AGREES_WITH_PANEL, type Assumption, judged, READS_IN_SCALE } from "../../instruments/trials/assumption.js";
import {
  keepSetPoints,
  lowLevels,
  type SupplyTrial,
  settling,
  TAKES_SET_POINTS,
  TRIPS_AND_CLEARS,
} from "../../instruments/trials/supply.js";
import { expectWords } from "../../instruments/verify.js";
import { readRegisters, writeRegisters } from "../../protocol/modbus.js";
import { REGISTER } from "./driver.js";

function wordsAt({ station, device }: SupplyTrial, first: number, count: number, ticket: Ticket): Promise<number[]> {
  return station.send(readRegisters(device.address, first, count), ticket);
}

const HANDS_PANEL_BACK: Assumption<SupplyTrial> = {
  claim: "It goes into remote mode, and hands the panel back",
  otherwise: "Unlock it at the panel after a run.",
  writes: true,
  async check(trial) {
    const { driver, ticket } = trial;
    await keepSetPoints(trial);
    await driver.writeLevels(lowLevels(trial), ticket);
    const [during] = await wordsAt(trial, REGISTER.remote, 1, ticket);
    await driver.release?.(ticket);
    const [after] = await wordsAt(trial, REGISTER.remote, 1, ticket);
    return judged(during === 1 && after === 0, `its remote register read ${during}, and then ${after}`);
  },
};

/** It keeps the level of an OVP that is switched off, which the driver does not tell. */
const TRIP_SHOWS: Assumption<SupplyTrial> = {
  ...TRIPS_AND_CLEARS,
  claim: "An OVP trip shows in STATE, and can be cleared",
  otherwise: "A trip will show as an output that went off by itself. Clear it at the panel.",
  async check(trial) {
    const { station, device, driver } = trial;
    const level = await wordsAt(trial, REGISTER.ovp, 2, trial.ticket);
    trial.putBack("the level of its OVP", async (ticket) => {
      // This leaves it in remote mode.
      await driver.writeOutput(false, ticket);
      await station.send(writeRegisters(device.address, REGISTER.ovp, level), ticket);
      expectWords(device.name, "its OVP", level, await wordsAt(trial, REGISTER.ovp, 2, ticket));
    });
    return TRIPS_AND_CLEARS.check(trial);
  },
};

export function assumptionsOf({ model }: { model: SupplyModel }): Assumption[] {
  return [
    READS_IN_SCALE,
    AGREES_WITH_PANEL,
    {
      ...TAKES_SET_POINTS,
      claim: "It resolves 1 mV and 1 mA",
      otherwise: "Keep set points, and a ramp's step, to what it resolves.",
    },
    HANDS_PANEL_BACK,
    ...settling(model),
    TRIP_SHOWS,
  ];
}
