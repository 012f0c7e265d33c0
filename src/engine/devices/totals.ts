import { Integral, MOST_DOUBT } from "../../core/integral.js";
import type { Reading } from "../../instruments/instrument.js";
import { TOTALS } from "../../instruments/totals.js";

/** As many as an `Integral` gives. */
const FIGURES = 6;

/** A slow device takes this long for two writes and a reading, and any device for one retry. */
const LONGEST_STEP_MS = 3000;

/** What the last reading before a break said. */
export interface Carried {
  reading: Reading;
  /** How long the output may have stayed on after it. */
  unseenMs: number;
}

interface Sum {
  integral: Integral;
  /** From before a break. Null if that is not known. */
  carried: number | null;
  doubt: number;
}

/** Sums a device's readings to its `charge` and `energy`, from the start of the run or the last `zero`. */
export class Totals {
  #sums: Sum[];

  constructor(before?: Carried) {
    this.#sums = this.#begin(before);
  }

  zero(): void {
    this.#sums = this.#begin();
  }

  /** The reading, with its totals. They are null while too much of their time has no readings. */
  add(reading: Reading, t: number): Reading {
    const totals = TOTALS.map(({ name, of }, index) => {
      const { integral, carried, doubt } = this.#sums[index] as Sum;
      const value = reading[of];
      integral.add({ t, value: typeof value === "number" ? value : null, idle: reading.output === false });
      const hours = integral.hours(t);
      const total = hours === null || carried === null ? null : Number((carried + hours).toPrecision(FIGURES));
      return [name, total !== null && doubt <= MOST_DOUBT * Math.abs(total) ? total : null];
    });
    return { ...reading, ...Object.fromEntries(totals) };
  }

  #begin(before?: Carried): Sum[] {
    return TOTALS.map(({ name, of }) => {
      const { [name]: carried = 0, [of]: rate = 0 } = before?.reading ?? {};
      return {
        // With no period of its own, it takes every long wait for a reading as unknown: a lost link, or a stall.
        integral: new Integral(null, 0, LONGEST_STEP_MS),
        carried: typeof carried === "number" ? carried : null,
        doubt: (Math.abs(Number(rate)) * (before?.unseenMs ?? 0)) / 3_600_000,
      };
    });
  }
}
