// The checks that suit any supply. None goes above 1 V and 200 mA, or the bench's ceilings.
import type { Ticket } from "../../bus/station.js";
import { roundTo } from "../../core/decimal.js";
import { formatDuration } from "../../core/duration.js";
import { BenchseqError } from "../../core/errors.js";
import type { Levels, Reading, Supply, SupplyModel } from "../instrument.js";
import { LEVELS } from "../supply.js";
import { type Assumption, judged, notTried, showReading, type Trial } from "./assumption.js";

export type SupplyTrial = Trial<SupplyModel, Supply>;

const HIGHEST = { voltage: 1, current: 0.2 };

/** Wide enough for a cheap supply's offset, and far too narrow for a wrong scale. */
const VOLTS_OFF = { share: 0.05, least: 0.05 };

/** An output that is off and shows more than this has a source on it. */
export const STRAY_VOLTS = 0.5;

const LATE_READINGS = { count: 10, everyMs: 200 };
const MOST_WRITES = 3;

/** A share of the highest voltage. Both levels are one step short of a round number, so that the last digit counts. */
export function lowLevels({ device: { max, model } }: SupplyTrial, share = 1): Required<Levels> {
  const [voltage = 0, current = 0] = LEVELS.map((level) => {
    const top = Math.min(HIGHEST[level], max[level] ?? Infinity) * (level === "voltage" ? share : 1);
    return Math.max(0, roundTo(top - 10 ** -model.decimals[level], model.decimals[level]));
  });
  return { voltage, current };
}

export function holds(reading: Reading, levels: Levels): boolean {
  return LEVELS.every((level) => Math.abs(Number(reading[`${level}Set`]) - (levels[level] ?? 0)) < 1e-5);
}

function showSetPoints({ device }: SupplyTrial, reading: Reading): string {
  return showReading(device.model, reading, "voltageSet", "currentSet");
}

async function readAfter(trial: SupplyTrial, change: "level" | "on", ticket: Ticket): Promise<Reading> {
  return trial.driver.read({ ...ticket, notBefore: trial.now() + trial.device.model.settleMs[change] });
}

/** Has the set points put back afterwards. Gives the reading that they come from. */
export async function keepSetPoints(trial: SupplyTrial): Promise<Reading> {
  const { driver } = trial;
  const found = await driver.read(trial.ticket);
  const { voltageSet: voltage, currentSet: current } = found;
  if (typeof voltage !== "number" || typeof current !== "number")
    throw new BenchseqError("REFUSED", "Its set points cannot be read, so they could not be put back.");
  driver.checkOwnLimits?.({ voltage, current });
  trial.putBack(showSetPoints(trial, found), async (ticket) => {
    for (let writes = 0; !holds(await readAfter(trial, "level", ticket), { voltage, current }); writes++) {
      if (writes === MOST_WRITES) throw new BenchseqError("INSTRUMENT", "It does not take them.");
      await driver.writeLevels({ voltage, current }, ticket);
    }
  });
  return found;
}

async function setTo(trial: SupplyTrial, levels: Levels): Promise<Reading> {
  await trial.driver.writeLevels(levels, trial.ticket);
  return readAfter(trial, "level", trial.ticket);
}

/** Switches on once `levels` have been read back, and gives the first reading that a run would judge. */
export async function powerUp(trial: SupplyTrial, levels: Required<Levels>): Promise<Reading> {
  const refuse = (why: string): BenchseqError => new BenchseqError("REFUSED", `It was not switched on. ${why}`);
  const { protection = "none" } = await keepSetPoints(trial);
  if (protection !== "none") throw refuse(`It shows an ${protection} trip: clear that at its panel.`);
  const before = await setTo(trial, levels);
  if (!holds(before, levels)) throw refuse(`It did not take the low levels: ${showSetPoints(trial, before)}.`);
  // The output's capacitor may still hold what an earlier check gave it.
  if (Number(before.voltage) > HIGHEST.voltage + STRAY_VOLTS)
    throw refuse(`There are ${before.voltage} V on its output already. Disconnect it, or let it discharge.`);
  return switchOn(trial);
}

async function switchOn(trial: SupplyTrial): Promise<Reading> {
  await trial.driver.writeOutput(true, { ...trial.ticket, retries: 0 });
  return unloaded(trial, await readAfter(trial, "on", trial.ticket));
}

function unloaded(trial: SupplyTrial, reading: Reading): Reading {
  const limit = lowLevels(trial).current;
  if (Number(reading.current) < limit * 0.9 || reading.mode === "CV") return reading;
  throw new BenchseqError("REFUSED", `It gave ${reading.current} A, so something is connected. Disconnect that.`);
}

export const TAKES_SET_POINTS: Assumption<SupplyTrial> = {
  claim: "It takes set points at the first try, to their last digit",
  otherwise: 'If it rounds them, keep to what it resolves. If it misses them, raise its "pace".',
  writes: true,
  async check(trial) {
    const found = await keepSetPoints(trial);
    // Levels that it has already would prove nothing.
    const levels = lowLevels(trial, holds(found, lowLevels(trial)) ? 0.5 : 1);
    const reading = await setTo(trial, levels);
    const detail = `${levels.voltage} V and ${levels.current} A gave ${showSetPoints(trial, reading)}`;
    return judged(holds(reading, levels), detail);
  },
};

function settles(change: "level" | "on", after: string, { settleMs }: SupplyModel): Assumption<SupplyTrial> {
  return {
    claim: `It measures the set voltage, in CV, ${formatDuration(settleMs[change])} after ${after}`,
    otherwise: 'If it gets there later, give that time as its "settle" in the bench file.',
    writes: true,
    async check(trial) {
      const levels = lowLevels(trial);
      const isThere = ({ output, voltage, mode }: Reading): boolean =>
        output === true &&
        mode !== "CC" &&
        Math.abs(Number(voltage) - levels.voltage) <= Math.max(VOLTS_OFF.least, levels.voltage * VOLTS_OFF.share);
      // Upwards, because an output with no load is slow to fall.
      let reading = await powerUp(trial, change === "on" ? levels : lowLevels(trial, 0.5));
      if (change === "level") reading = unloaded(trial, await setTo(trial, levels));
      const seen = showReading(trial.device.model, reading, "voltage", "current", "voltageSet", "output", "mode");
      const isLoaded = Number(reading.current) > levels.current / 10;
      if (isThere(reading)) return judged(true, isLoaded ? `${seen}; something is connected, and draws that` : seen);
      const commandedAt = trial.now() - settleMs[change];
      for (let count = 0; count < LATE_READINGS.count; count++) {
        await trial.wait(LATE_READINGS.everyMs);
        if (isThere(await trial.driver.read(trial.ticket)))
          return judged(false, `${seen}; it was there after ${formatDuration(Math.ceil(trial.now() - commandedAt))}`);
      }
      return judged(false, `${seen}; it never got there`);
    },
  };
}

export function settling(model: SupplyModel): Assumption<SupplyTrial>[] {
  return [settles("on", "switching on", model), settles("level", "a new set point", model)];
}

/** For a supply that tells its protection, so that it can be put back. An OVP needs no load to trip. */
export const TRIPS_AND_CLEARS: Assumption<SupplyTrial> = {
  claim: "An OVP that was written trips and shows, and switching on again clears it",
  otherwise: "Clear each trip at its panel, and use a watch where its protection does not act.",
  writes: true,
  async check(trial) {
    const { driver, ticket, device } = trial;
    const show = (reading: Reading): string => showReading(device.model, reading, "voltage", "output", "protection");
    await driver.read(ticket);
    const { protection } = (await driver.inspect?.(ticket)) ?? {};
    if (!protection) return notTried("Its protection cannot be read, so it could not be put back.");
    const found = { voltage: protection.voltage ?? ("off" as const) };
    const below = await powerUp(trial, lowLevels(trial, 0.25));
    if (below.output !== true) return notTried(`Its output did not come on: ${show(below)}`);
    trial.putBack("no trip showing", async (terms) => {
      // After a stop nothing is switched on again, even to clear it.
      if ((await driver.read(terms)).protection !== "none")
        throw new BenchseqError("INSTRUMENT", "It still shows the trip that was tried on it.");
    });
    trial.putBack(`OVP ${found.voltage}`, async (terms) => {
      await driver.protect?.(found, terms);
      await driver.clearTrip?.(terms);
    });
    await driver.protect?.({ voltage: lowLevels(trial, 0.6).voltage }, ticket);
    await setTo(trial, lowLevels(trial));
    await trial.wait(LATE_READINGS.everyMs);
    const tripped = await driver.read(ticket);
    if (tripped.output !== false || tripped.protection !== "OVP")
      return judged(false, `above its OVP: ${show(tripped)}`);
    await driver.protect?.(found, ticket);
    await driver.clearTrip?.(ticket);
    const again = await switchOn(trial);
    return judged(again.output === true && again.protection === "none", `it tripped, and then gave ${show(again)}`);
  },
};
