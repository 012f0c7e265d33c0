// The library. Whatever is exported here has to keep working in every later release.
export { BenchseqError, type ErrorCode, type Problem } from "./core/errors.js";
export { resumeRuns, runPlan, runRack } from "./library.js";
export type { FinishedRun, Question, RunResult } from "./library-types.js";
export type { NotifyFormat, NotifyTarget } from "./notify/targets.js";
export {
  type CheckResult,
  type Duration,
  definePlan,
  type Limit,
  type Load,
  type LoadReading,
  type PlanDefinition,
  type PressureSensor,
  type Relays,
  type Sensor,
  type Supply,
  type SupplyReading,
  type Test,
  type UnitConsole,
  type Watch,
} from "./plan/define-plan.js";
export type { JournalEvent, Verdict } from "./record/events.js";
export type { CommonOptions, RackOptions, RunOptions } from "./run/options.js";

declare global {
  // Lets a plan compile with neither Node's types nor a browser's. It merges with either.
  interface AbortSignal {
    readonly aborted: boolean;
  }
}
