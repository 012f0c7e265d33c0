import type { NotifyTarget } from "../notify/targets.js";
import type { CsvStyle, JournalEvent, ParamValue } from "../record/events.js";

/** A question that a `prompt` step puts to the operator. */
export interface Question {
  text: string;
  type: "text" | "confirm" | "yesNo" | "number" | "choice";
  choices?: readonly string[];
  /** For a number: the unit that a bare one is in. */
  unit?: string;
  /** A picture to show with it. */
  image?: { name: string; bytes: Uint8Array };
  /** Why the last answer could not be read, if it is being asked again. */
  problem?: string;
  /** True if `answer` could be read. */
  accepts(answer: string): boolean;
  /** Call it at once if the question has to wait its turn. The timeout starts when the function that it returns is called. */
  queue(): () => void;
  /** What an empty answer stands for. */
  default: string | undefined;
  /** False if the plan only waits for a go-ahead. */
  wantsAnswer: boolean;
  /** The rack slot that asks, if any. */
  slot: string | null;
  /** Aborted once the answer is no longer wanted. */
  signal: AbortSignal;
}

/** What a run and a resume both take. */
export interface CommonOptions {
  /** The bench file. For a run, by default bench.json beside the plan, then in the current folder. */
  bench?: string;
  /** Run simulated instruments by the clock. */
  realtime?: boolean;
  operator?: string;
  /** The folder that gets the record's folder. For a run, by default "reports". */
  out?: string;
  /** The path of an Ed25519 private key that signs the record. */
  sign?: string;
  notify?: readonly NotifyTarget[];
  /** Aborting it stops the run safely. A signal's name as its reason decides the exit code. */
  signal?: AbortSignal;
  /** Sees every journal event as it happens. It cannot change the run, even by throwing. */
  onEvent?(event: JournalEvent, slot: string | null): void;
  /** Sees messages that belong in no record, such as a notification that could not be posted. */
  onMessage?(text: string): void;
  /** Sees every frame on every line. */
  onTrace?(line: string): void;
  /** Answers `prompt` steps. Without it they take their defaults. */
  ask?(question: Question): Promise<string>;
}

export interface RunOptions extends CommonOptions {
  /** The path of a JSON, TypeScript or JavaScript plan. */
  plan: string;
  /** Use simulated instruments, in virtual time. */
  sim?: boolean;
  /** Seeds the simulator and a script's `Math.random`. By default the bench's `simulation.seed`, or 1. */
  seed?: number;
  /** The serial number of the unit under test. */
  dut?: string;
  params?: Readonly<Record<string, ParamValue>>;
  /** Anything else that the record should carry, such as a work order. */
  meta?: Readonly<Record<string, string>>;
  csv?: CsvStyle;
}

export interface RackOptions extends Omit<RunOptions, "dut"> {
  /** The unit's serial number for each slot of the bench that is to run. */
  slots: Readonly<Record<string, string>>;
}
