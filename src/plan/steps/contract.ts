// What a step must say of itself. Its file holds all of it, and list.ts names it.
import * as z from "zod";
import type { Value } from "../../core/channel.js";
import type { Flaw } from "../../input/validate.js";
import type { DeviceSpec } from "../../instruments/instrument.js";
import type { Block } from "../compile/blocks.js";
import type { Checker, Surroundings } from "../compile/checker.js";
import type { KnownSupply } from "../preflight/supplies.js";
import type { Timing } from "../preflight/timing.js";

/** A step's keys as its plan gave them. Any may be wrong, or still hold a placeholder. */
export type Written = Record<string, unknown>;

export interface Definition<Keys extends z.ZodRawShape, Action> {
  /** Editors show it. */
  description: string;
  /** All but "do", "steps" and the remarks. */
  keys: Keys;
  /** What to say of a required key, where "missing" would leave the author wondering. */
  ifMissing?: Record<string, string>;
  /** The key that names a file or a tool, which is looked for before the run. In a script it is the call's first argument. */
  file?: string;
  /** Checks values whose spelling the keys' schemas lose. */
  checkWritten?(step: Written, checker: Checker): void;
  /** Checks it against the bench. */
  compile(input: z.output<z.ZodObject<Keys>>, checker: Checker): Action | undefined;
  /** For the outline and the record. */
  words(step: Written): string;
}

/** What the rest of a plan needs to know of a step that becomes one command. */
export interface Conduct<Command> {
  /** What it changes in its `device`. Two parallel branches may not drive the same one. */
  drives: "set points" | "other state" | "nothing";
  /** Notes what it does to its supply, and returns a flaw if the run would surely be refused. */
  follow?(command: Command, supply: KnownSupply, step: Written): Flaw | undefined;
  /** The same for a load or a relay board. `held` is the load's level by name, or the relays that are closed. */
  followOther?(command: Command, held: Set<string>, spec: DeviceSpec): Flaw | undefined;
  /** True if another step can take back what it did, so that it counts anew in each round of a sweep. */
  undoable?: boolean;
  /** How long it takes if nothing fails or waits. It is asked before `follow`. */
  estimateMs(command: Command, timing: Timing): number;
  /** How long it takes on any line. */
  leastMs?(command: Command, timing: Timing): number;
  /** True if it neither waits nor reaches an instrument. */
  instant?(command: Command): boolean;
  /** True if the checks before and after it can share a reading. */
  keepsReadings?: boolean;
  /** For a step with "as": the variable's value, and that value before the run where it is certain. */
  variable?: {
    from(answer: unknown, command: Command): Value;
    foreseen?(step: Written, around: Surroundings): Value | undefined;
  };
}

export type StepKind<Action> = Definition<z.ZodRawShape, Action> & { schema: z.ZodObject; holdsSteps?: boolean };

export function defineStep<Keys extends z.ZodRawShape, Command extends { do: string }>(
  step: Definition<Keys, Command> & Conduct<NoInfer<Command>>,
): StepKind<Command> & Conduct<Command> {
  return { ...step, schema: z.strictObject(step.keys) };
}

/** A block runs other steps: preflight/walk.ts goes through them, and runtime/perform.ts runs them. */
export function defineBlock<Keys extends z.ZodRawShape>(
  block: Definition<Keys, Block> & { holdsSteps: boolean },
): StepKind<Block> {
  return { ...block, schema: z.strictObject(block.keys) };
}

/** The variable of a step that is a check and also gives text. */
export function textOfCheck(answer: unknown): string {
  return (answer as { value: string }).value;
}
