// A plan asks, and the engine acts. These types are all that either knows of the other.
import type { Cancellation } from "../core/cancellation.js";
import type { DeviceKind } from "../core/channel.js";
import type { Clock } from "../core/clock.js";
import type { Location } from "../core/errors.js";
import type { SourceFile } from "../input/source-file.js";
import type { DeviceSpec, Protection } from "../instruments/instrument.js";
import type { OutlineStep, ParamValue } from "../record/events.js";
import type { Command, Watch } from "./command.js";

/** One request of a plan. */
export interface Step {
  /** Unique in the run, and the same whenever the plan gets the same answers, however its branches interleave. */
  id: string;
  /** As in `OutlineStep`. */
  position: string;
  /** The sections around it, outermost first. A section's own step is inside it. */
  section: string[];
  /** The round of each repeat or sweep around it: "round 3", "volts = 5 V". */
  round?: string;
  /** The step in words. */
  text: string;
  /** As the plan gave it, with params applied and without inner steps. A resume compares this. */
  given: Record<string, unknown>;
  where?: Location;
  command: Command;
  /** What is doubtful about it, and could not be known before the run. */
  warnings?: readonly string[];
}

export interface Answer {
  /** The plan's own clock, in whole milliseconds from the start of the run. */
  at: number;
  /** Plain JSON. */
  value?: unknown;
}

/** The engine, as a plan sees it. */
export interface PlanHost {
  /** Rejects only with `CANCELLED`. The engine deals with a failure or a fault itself, so a plan cannot hide one. */
  perform(step: Step): Promise<Answer>;
  /** Records a script's console output. */
  log(text: string): void;
  /** Once it is cancelled, the plan must ask nothing more of this host, and settle at once. */
  cancellation: Cancellation;
}

export interface PlanContext {
  /** A script holds it while it thinks, so that virtual time waits. Take no time from it: use `Answer.at`. */
  clock: Clock;
  /** A script's `Date.now()` is this plus the `at` of its latest answer. */
  startedAtMs: number;
  seed: number;
  dut: string | null;
  slot: string | null;
}

/** One run of a plan. `steps` and `cleanup` reject with `CANCELLED`, `REFUSED` or `PLAN`. */
export interface PlanRun {
  steps(host: PlanHost): Promise<void>;
  /** Called after `steps` has finished or was cancelled by a failed check. Includes that were cut short clean up first. */
  cleanup(host: PlanHost): Promise<void>;
  /** Ends any child process. Never rejects. */
  close(): Promise<void>;
}

/** A plan that has been checked against the devices that will run it. */
export interface BoundPlan {
  /** For each of the plan's devices: 0 is as fast as the line allows, and null is not sampled. */
  sampleMs: Readonly<Record<string, number | null>>;
  /** The devices that have the channels `charge` and `energy` in this run. */
  totalled: ReadonlySet<string>;
  watch: Watch[];
  timeoutMs: number | null;
  cleanupTimeoutMs: number;
  outline: OutlineStep[];
  /** An estimate of the whole run, from set-up to switching off, if nothing fails or waits. Null for a script. */
  expectedMs: number | null;
  /** What is doubtful, but does not keep it from running. Each says where. */
  warnings: readonly string[];
  /** For each supply: the most that it is known to be set to while on, before the plan sets that protection. */
  reaches: Readonly<Record<string, Protection>>;
  start(context: PlanContext): PlanRun;
}

export interface Binding {
  /** The bench's devices, by the names that a plan would use. It may have more than the plan wants, or fewer. */
  devices: ReadonlyMap<string, DeviceSpec>;
  /** Names where those come from in a message: "bench.json", or "slot A of bench.json". */
  origin: string;
  /** The slots that the run could have named, if it named none. */
  otherSlots?: ReadonlyMap<string, ReadonlyMap<string, unknown>>;
  /** False if nobody is there to answer a prompt. */
  canAsk: boolean;
  /** True for a run that has begun already. A bare number that would be refused in a new one is only warned of. */
  resumed?: boolean;
  /** The programs that the bench lets a plan run. */
  tools?: ReadonlyMap<string, { timeoutMs: number }>;
  /** Each is absent if it is not known yet. With a `dut` of null, a plan that uses "${dut}" is refused. */
  dut?: string | null;
  slot?: string | null;
}

/** A plan file that has been read, with its params settled. */
export interface Plan {
  name: string;
  version: string | null;
  description: string | null;
  /** What a serial number must match. */
  dutPattern: RegExp | null;
  file: SourceFile;
  /** Everything else that it imports or includes and, once it has been bound, its tables and pictures. */
  imports: readonly SourceFile[];
  /** The tools that it is known to run, each with the first step that names it. */
  tools: ReadonlyMap<string, Location>;
  devices: Readonly<Record<string, DeviceKind>>;
  params: Readonly<Record<string, ParamValue>>;
  /** Throws `INVALID_INPUT` with every problem that can be known before the run. */
  bind(binding: Binding): BoundPlan;
}
