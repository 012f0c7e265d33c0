// What a station shows of itself. It is plain data, and GET /api/state gives it as it is.
import type { Verdict } from "../record/events.js";
import type { Ratio } from "../record/yield.js";
import type { Question } from "../run/options.js";

export interface PromptState extends Pick<Question, "text" | "type" | "choices" | "unit" | "default"> {
  /** An answer must name it, so that none can reach a later question. */
  id: string;
  /** Why the last answer could not be read. */
  problem: string | null;
  /** The name of its picture. */
  image: string | null;
}

/** A unit's last run before this one. */
export interface Earlier {
  verdict: string;
  startedAt: string;
}

export interface SlotState {
  /** Null unless the station is a rack. */
  slot: string | null;
  /** The unit that is running, or else the last one. */
  dut: string | null;
  state: "idle" | "running" | "asking";
  /** Null until the unit's record is closed. */
  verdict: Verdict | null;
  reason: string | null;
  /** A check has failed, and the run goes on. */
  failing: boolean;
  retest: Earlier | null;
  prompt: PromptState | null;
  /** An output is not confirmed off. */
  unsafe: boolean;
  /** What must be mended before it can take a unit. */
  problem: string | null;
}

export interface TestedUnit {
  dut: string;
  slot: string | null;
  verdict: Verdict;
  reason: string;
  retest: boolean;
  /** When its record was closed. */
  at: string;
  /** The record's id. */
  id: string;
  /** Its folder. Null if no report could be written. */
  record: string | null;
}

/** Since the station was started. */
export interface ShiftState {
  /** Every run, however it ended. */
  tested: number;
  /** Of the runs that passed or failed. */
  yield: Ratio;
  /** Of the units that had not been judged before. */
  firstPass: Ratio;
  /** Newest first. */
  recent: TestedUnit[];
}

export interface StationState {
  plan: string;
  simulated: boolean;
  slots: SlotState[];
  shift: ShiftState;
  /** Why the last scan started nothing. */
  notice: string | null;
}

/** A slot's state in one word. */
export function wordFor({ state, failing, verdict, unsafe, problem }: SlotState): string {
  if (unsafe) return "NOT OFF";
  if (state !== "idle") return failing ? "FAILING" : "RUNNING";
  return verdict?.toUpperCase() ?? (problem ? "FAULT" : "READY");
}

export function shiftText({ tested, yield: { passed, total, percent }, firstPass }: ShiftState): string {
  const counts = [`${tested} tested`, `${passed} passed`, `${total - passed} failed`];
  if (tested > total) counts.push(`${tested - total} with no verdict`);
  if (percent !== null) counts.push(`yield ${percent} %`);
  if (firstPass.percent !== null) counts.push(`first pass ${firstPass.percent} %`);
  return `This shift: ${counts.join(", ")}`;
}

export function retestText({ verdict, startedAt }: Earlier): string {
  return `Retest. Last verdict: ${verdict.toUpperCase()}, ${new Date(startedAt).toLocaleString("sv").slice(0, 16)}.`;
}
