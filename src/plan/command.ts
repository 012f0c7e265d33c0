// The one vocabulary that JSON steps and TypeScript calls become. Values are in base units, rounded to the
// instrument's resolution, and within its rating and the bench's ceilings. Devices go by the plan's names.
import type { Channel, Value } from "../core/channel.js";
import type { Group, Level, Levels, ProtectionSetting } from "../instruments/instrument.js";
import type { Settings } from "../instruments/settings.js";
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

export type BlockKind = "section" | "repeat" | "sweep" | "parallel" | "include";

export type Command =
  | ({ do: "set"; device: string; output?: boolean } & Levels)
  | {
      do: "ramp";
      device: string;
      level: Level;
      /** Where absent, the ramp starts from what the plan last set, or else from zero. */
      from?: number;
      to: number;
      speed: { overMs: number } | { perMs: number };
      /** At least the supply's resolution. */
      step?: number;
      watch: Watch[];
    }
  | { do: "dwell"; forMs: number; watch: Watch[] }
  /** Answers with a `CheckAnswer`, as do "judge" and "until". `average` is 1 or more. */
  | ({ do: "check"; average: number; retries: number } & Criterion)
  /** A value that a script computed. Null stands for one that is missing or not finite, which `detail` then names. */
  | {
      do: "judge";
      name: string;
      value: Value | null;
      detail?: string;
      unit: string | null;
      limit: Limit;
      onFail: OnFail;
    }
  | ({ do: "until"; stableForMs: number; timeoutMs: number; watch: Watch[] } & Criterion)
  /** Answers with a fresh `Reading`. */
  | { do: "read"; device: string }
  | { do: "protect"; device: string; protect: ProtectionSetting; clear: boolean }
  | ({ do: "store"; device: string; group: number } & Group)
  | { do: "recall"; device: string; group: number; output?: boolean }
  | { do: "configure"; device: string; settings: Settings }
  | { do: "zero"; device: string }
  /** Answers with text. */
  | { do: "prompt"; text: string; as: string | null; default?: string; timeoutMs?: number }
  | { do: "note"; text: string }
  /** Opens a block. Its watches, timeout and expected trip last until its "leave". */
  | { do: "enter"; block: BlockKind; watch: Watch[]; timeoutMs?: number; expectTrip?: ExpectedTrip }
  /** `opened` is the id of the step that opened the block. */
  | { do: "leave"; opened: string };

export type CommandOf<Name extends Command["do"]> = Extract<Command, { do: Name }>;

export interface CheckAnswer {
  /** True for a marginal value too. */
  passed: boolean;
  value: Value | null;
}

/** True if it neither waits nor reaches an instrument. */
export function takesNoTime(command: Command): boolean {
  return command.do === "judge" || command.do === "note" || (command.do === "dwell" && command.forMs === 0);
}
