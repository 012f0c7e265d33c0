// The one vocabulary that JSON steps and TypeScript calls become. Values are in base units, rounded to the
// instrument's resolution, and within its rating and the bench's ceilings. Devices go by the plan's names.
import type { Value } from "../core/channel.js";
import type { Enter, Leave } from "./compile/blocks.js";
import type { StepCommand } from "./steps/list.js";

export type { Criterion, ExpectedTrip, OnFail, Watch } from "./criteria.js";

/** Each step's own command is in its file under steps/. */
export type Command = StepCommand | Enter | Leave;

export type CommandOf<Name extends Command["do"]> = Extract<Command, { do: Name }>;

export interface CheckAnswer {
  /** True for a marginal value too. */
  passed: boolean;
  value: Value | null;
}
