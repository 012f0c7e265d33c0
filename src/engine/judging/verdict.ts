import { count } from "../../core/text.js";
import type { Outcome } from "../../record/events.js";
import { EXIT } from "../../record/exit-code.js";
import type { Stop } from "../context.js";
import type { OffOutcome } from "../devices/device.js";
import { describeFailure, type Finding } from "./judge.js";

/** What has been judged so far. */
export class Tally {
  passed = 0;
  marginal = 0;
  failed = 0;
  firstFailure: string | undefined;

  add(finding: Finding): void {
    if (finding.verdict === "retried") return;
    if (finding.verdict === "marginal") this.marginal++;
    if (finding.verdict !== "fail") return void this.passed++;
    this.failed++;
    this.firstFailure ??= describeFailure(finding);
  }
}

/** The words for outputs that may still be on; empty if there are none. */
export function unconfirmedWarning(offs: readonly OffOutcome[]): string {
  const unconfirmed = offs.filter(({ confirmed }) => confirmed === false);
  if (unconfirmed.length === 0) return "";
  const names = unconfirmed.map(({ device }) => device).join(", ");
  const reasons = [...new Set(unconfirmed.map(({ reason }) => reason))].join(" ");
  return `The output of ${names} could not be confirmed off, and MAY STILL BE ON. Switch it off by hand. ${reasons}`.trimEnd();
}

export function allOff(offs: readonly OffOutcome[]): boolean | null {
  if (offs.some(({ confirmed }) => confirmed === false)) return false;
  return offs.every(({ confirmed }) => confirmed) ? true : null;
}

function ending(stop: Stop | undefined, tally: Tally): Omit<Outcome, "outputsOff"> {
  const { passed, marginal, failed, firstFailure } = tally;
  const earlier = failed > 0 ? ` Before that, ${count(failed, "check")} had failed.` : "";
  if (stop?.cause === "error") {
    return { verdict: "error", reason: stop.reason + earlier, code: stop.code, exitCode: EXIT.error };
  }
  if (stop?.cause === "aborted") {
    return { verdict: "aborted", reason: stop.reason + earlier, code: null, exitCode: stop.exitCode };
  }
  if (stop || failed > 0) {
    const others = failed > 1 ? ` In all, ${failed} of ${failed + passed} checks failed.` : "";
    return { verdict: "fail", reason: (stop?.reason ?? firstFailure) + others, code: null, exitCode: EXIT.fail };
  }
  if (passed === 0) {
    const reason = "The plan ran to its end and judged nothing. Add a check or a watch.";
    return { verdict: "unchecked", reason, code: null, exitCode: EXIT.unchecked };
  }
  const reason = `${passed === 1 ? "The one check" : `All ${passed} checks`} passed${marginal > 0 ? `, ${marginal} only marginally` : ""}.`;
  return { verdict: "pass", reason, code: null, exitCode: EXIT.pass };
}

/** An output that may still be on outranks everything else. */
export function outcomeOf(stop: Stop | undefined, tally: Tally, offs: readonly OffOutcome[]): Outcome {
  const ended = ending(stop, tally);
  const outputsOff = allOff(offs);
  if (outputsOff !== false) return { ...ended, outputsOff };
  // A link that was lost has given its causes already.
  const news = offs.map((off) => (ended.reason.includes(off.reason ?? "") ? { ...off, reason: undefined } : off));
  const reason = `${unconfirmedWarning(news)} ${ended.code === "LINK" ? "" : "How the run had ended: "}${ended.reason}`;
  return { verdict: "error", reason, code: ended.code ?? "LINK", exitCode: EXIT.outputUnconfirmed, outputsOff };
}
