import { serialKey } from "../core/serial-number.js";
import type { RunEntry } from "./entry.js";

export interface Ratio {
  passed: number;
  total: number;
  /** Null if there is nothing to count. */
  percent: number | null;
}

/** Of real runs that passed or failed. */
export interface Yield extends Ratio {
  /** Of each unit's first run of each plan that passed, or in which a check failed, however that run ended. */
  firstPass: Ratio;
  leftOut: { simulated: number; undecided: number };
}

/** The yield of the `chosen` runs, which are some of `all`. */
export function yieldOf(chosen: readonly RunEntry[], all: readonly RunEntry[]): Yield {
  // A retest is no first run, even if the first one lies before the chosen dates.
  const firsts = new Map<string, RunEntry>();
  for (const run of all) {
    if (!serialKey(run.dut ?? "") || run.simulated || !isAttempt(run)) continue;
    const first = firsts.get(unitAndPlan(run));
    // A resumed record keeps its run's starting time. If a check failed in any record of the run, the run failed it.
    const failsSameRun = first?.verdict === "pass" && first.startedAt === run.startedAt && run.failedChecks > 0;
    if (!first || failsSameRun) firsts.set(unitAndPlan(run), run);
  }
  const decided = chosen.filter(decides);
  const simulated = chosen.filter((run) => run.simulated).length;
  return {
    ...ratio(decided),
    firstPass: ratio(chosen.filter((run) => firsts.get(unitAndPlan(run)) === run)),
    leftOut: { simulated, undecided: chosen.length - simulated - decided.length },
  };
}

/** Whether a run judged its unit. A failed check is a failed attempt, however the run ended. */
export function isAttempt({ verdict, failedChecks }: Pick<RunEntry, "verdict" | "failedChecks">): boolean {
  return verdict === "pass" || verdict === "fail" || failedChecks > 0;
}

function decides({ simulated, verdict }: RunEntry): boolean {
  return !simulated && (verdict === "pass" || verdict === "fail");
}

function unitAndPlan({ dut, plan }: RunEntry): string {
  return `${serialKey(dut ?? "")}\0${plan}`;
}

function ratio(runs: readonly RunEntry[]): Ratio {
  return ratioOf(runs.filter(({ verdict }) => verdict === "pass").length, runs.length);
}

export function ratioOf(passed: number, total: number): Ratio {
  // Rounded down, so that one failure in thousands never reads as 100 %.
  return { passed, total, percent: total === 0 ? null : Math.floor((passed * 1000) / total) / 10 };
}

export function yieldText({ passed, total, percent, firstPass, leftOut }: Yield): string {
  const omitted = [
    leftOut.simulated > 0 && `${leftOut.simulated} simulated`,
    leftOut.undecided > 0 && `${leftOut.undecided} that neither passed nor failed`,
  ].filter(Boolean);
  const sentences = [
    total === 0 ? "No yield: no real run passed or failed." : `Yield ${percent} % (${passed} of ${total} passed).`,
    firstPass.total > 0 && `First-pass yield ${firstPass.percent} % (${firstPass.passed} of ${firstPass.total}).`,
    omitted.length > 0 && `Left out: ${omitted.join(", ")}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
