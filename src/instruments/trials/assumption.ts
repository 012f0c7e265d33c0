// What `benchseq selftest` asks of a family: the things that its driver takes for granted, each with a way to find out.
import type { Station, Ticket } from "../../bus/station.js";
import { formatValue, isNumeric } from "../../core/channel.js";
import type { DeviceSpec, Instrument, Model, Reading, Wiring } from "../instrument.js";

export interface Outcome {
  /** "by hand" is for what only a person can see or do. */
  result: "held" | "failed" | "not tried" | "by hand";
  /** What was seen, why it was not tried, or what to do. */
  detail: string;
}

/** One device, identified, for the length of one check. */
export interface Trial<M extends Model = Model, Driver extends Instrument = Instrument> {
  device: DeviceSpec<M> & Wiring;
  driver: Driver;
  station: Station;
  ticket: Ticket;
  now(): number;
  wait(durationMs: number): Promise<void>;
  /** Call it before the change. `work` runs however the check ends, with the output off, and the latest first. */
  putBack(what: string, work: (ticket: Ticket) => Promise<unknown>): void;
}

export interface Assumption<T extends Trial = Trial> {
  claim: string;
  /** What its owner can do if it does not hold. */
  otherwise?: string;
  /** True unless it only reads. It is then tried only with nothing connected, and ends with the output off. */
  writes?: boolean;
  /** Rejecting with `REFUSED` counts as "not tried", and with any other of benchseq's errors as "failed". */
  check(trial: T): Promise<Outcome>;
}

export function judged(held: boolean, detail: string): Outcome {
  return { result: held ? "held" : "failed", detail };
}

export function notTried(detail: string): Outcome {
  return { result: "not tried", detail };
}

export function byHand(claim: string, detail: string): Assumption {
  return { claim, check: async () => ({ result: "by hand", detail }) };
}

/** The named channels of a reading, or all that have a value. */
export function showReading({ channels }: Model, reading: Reading, ...names: string[]): string {
  const shown = channels.filter(({ name }) => (names.length > 0 ? names.includes(name) : reading[name] !== null));
  return shown.map((channel) => `${channel.name} ${formatValue(reading[channel.name], channel)}`).join(", ");
}

/** A unit can be set a little above its rating. A wrong scale is out tenfold. */
const RATING_HEADROOM = 1.1;

export const READS_IN_SCALE: Assumption = {
  claim: "Every measurement has a value, and none lies beyond its rating",
  otherwise: "Check its model in the bench file.",
  async check({ device: { model }, driver, ticket }) {
    const reading = await driver.read(ticket);
    const rating: Record<string, number | undefined> = "rating" in model ? model.rating : {};
    const wrong = model.channels.filter(isNumeric).filter(({ name, kind }) => {
      const value = reading[name];
      if (typeof value !== "number") return kind === "measured";
      return Math.abs(value) > (rating[name.replace(/Set$/, "")] ?? Infinity) * RATING_HEADROOM;
    });
    return judged(wrong.length === 0, showReading(model, reading, ...wrong.map(({ name }) => name)));
  },
};

export const AGREES_WITH_PANEL = byHand(
  "Its readings are in the right scale",
  "Compare those above with its display, or with a known value.",
);
