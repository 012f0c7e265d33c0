import type { Value } from "../../core/channel.js";
import { Trace } from "./trace.js";

const BUCKETS = 1024;
const MOST_STATES = 8;

/** A channel that reads as a word, or as on and off, over time. */
export class StateSummary {
  /** In the order in which they were first read. The trace holds places in this list. */
  readonly seen: Value[] = [];
  readonly trace = new Trace(BUCKETS);

  constructor(
    /** "psu.mode". */
    readonly name: string,
  ) {}

  read(t: number, value: Value | null | undefined): void {
    if (value === null || value === undefined) {
      this.trace.interrupt();
      return;
    }
    if (!this.seen.includes(value) && this.seen.length < MOST_STATES) this.seen.push(value);
    const place = this.seen.indexOf(value);
    if (place < 0) this.trace.interrupt();
    else this.trace.add(t, place);
  }
}
