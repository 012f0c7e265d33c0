// The parts that several commands share.
import type { Channel } from "../core/channel.js";
import type { RecordedLimit } from "../record/events.js";

export type OnFail = "continue" | "stop";

/** Its bounds were worked out in decimal, so comparing a value with them is exact. */
export interface Limit {
  bounds: RecordedLimit;
  /** In words: "12 V ± 1 %". */
  expected: string;
}

/** A limit on a channel. */
export interface Criterion {
  name: string;
  device: string;
  channel: Channel;
  limit: Limit;
  onFail: OnFail;
}

export interface Watch extends Criterion {
  /** How long a breach must last to count. */
  forMs: number;
}

export interface ExpectedTrip {
  /** Any supply of the plan, or any protection, where absent. */
  device?: string;
  protection?: string;
  /** If it does not come. */
  onFail: OnFail;
}
