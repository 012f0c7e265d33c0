// Where a program sees a value otherwise than benchseq holds it, so that programs for earlier releases still compile.
import type { ChannelStatistics, RunResult as Stored } from "./record/result.js";
import type { Question as Asked } from "./run/options.js";

/** The fields of result.json. A figure that the readings are too far apart to support is NaN here, and null there. */
export interface RunResult extends Omit<Stored, "statistics" | "energy"> {
  /** By channel, such as "psu.voltage". */
  statistics: Record<string, ChannelStatistics & { mean: number }>;
  /** What each supply delivered and each load drew, without the gaps. */
  energy: Record<string, { ampHours: number; wattHours: number }>;
}

/** A result, and where its record lies. */
export interface FinishedRun extends RunResult {
  /** The record's folder, as an absolute path. */
  record: string;
}

type Details = "type" | "accepts" | "queue";

/** A question that a `prompt` step puts to the operator. `ask` gets all of it; a program's own may leave the details out. */
export interface Question extends Omit<Asked, Details>, Partial<Pick<Asked, Details>> {}
