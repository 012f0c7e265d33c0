import { join } from "node:path";
import { formatDuration } from "../../core/duration.js";
import { count, printable } from "../../core/text.js";
import { displayPath } from "../../input/source-file.js";
import type { Verdict } from "../../record/events.js";
import type { FinishedRun } from "../../record/result.js";
import { isSealed } from "../../record/seal.js";
import { REPORT_FILE } from "../../report/files.js";
import { isSwitchedOff } from "../../report/kinds.js";
import { type Colour, paint } from "../colour.js";
import type { Output } from "../output.js";
import { stopwatch } from "./event-lines.js";

const MOST_WARNINGS = 3;

export function verdictColour(verdict: Verdict): Colour {
  if (verdict === "pass") return "green";
  return verdict === "fail" || verdict === "error" ? "red" : "yellow";
}

function reportLine(record: string): string {
  if (!isSealed(record)) return "No report could be written.";
  return `Report: ${printable(displayPath(join(record, REPORT_FILE)))}`;
}

/** What a rack's progress shows of a unit as soon as it is done. */
export function slotLine(result: FinishedRun, output: Output): string {
  const { verdict, reason, simulated, slot, dut, outputsOff, durationMs, record } = result;
  const word = paint(output, verdictColour(verdict), verdict.toUpperCase().padEnd(8));
  const warning = outputsOff === false ? `${paint(output, "alarm", "AN OUTPUT MAY STILL BE ON.")} ` : "";
  const words = printable(`Unit ${dut} is done${simulated ? " (SIMULATED)" : ""}: ${reason}`);
  return `${stopwatch(durationMs).padStart(8)}  ${printable(slot ?? "")}  ${word}  ${warning}${words}  ${reportLine(record)}`;
}

function describe(result: FinishedRun, output: Output): string[] {
  const { verdict, reason, simulated, slot, dut, outputsOff, durationMs, record } = result;
  const subject = [result.plan.name, slot === null ? null : `slot ${slot}`, dut]
    .filter((part) => part !== null)
    .join(", ");
  const word = paint(output, verdictColour(verdict), verdict.toUpperCase());
  const hasOutput = result.instruments.some(({ kind }) => isSwitchedOff(kind));
  const outputs = outputsOff && hasOutput ? " Outputs confirmed off." : "";
  const resumable = verdict === "aborted" || result.code === "LINK" || result.code === "UNWATCHED";
  const began = result.counts.readings > 0;
  return [
    `${word}${simulated ? " (SIMULATED)" : ""}  ${printable(subject)}`,
    `  ${printable(reason)}`,
    `  Ran for ${formatDuration(durationMs)}.${outputs}`,
    // Some are worked out from the whole record, and the rest may have scrolled away hours ago.
    ...result.warnings.slice(0, MOST_WARNINGS).map((text) => `  Warning: ${printable(text)}`),
    `  ${reportLine(record)}`,
    ...(resumable && began ? [`  To go on from here: benchseq resume "${printable(displayPath(record))}"`] : []),
  ];
}

/** The last thing that a run prints. */
export function summary(results: readonly FinishedRun[], output: Output): string {
  const passed = results.filter(({ verdict }) => verdict === "pass").length;
  const total = results.length > 1 ? ["", `${passed} of ${count(results.length, "unit")} passed.`] : [];
  return ["", ...results.flatMap((result) => describe(result, output)), ...total].join("\n");
}

export function unconfirmedBanner(
  results: readonly Pick<FinishedRun, "outputsOff" | "slot">[],
  output: Output,
): string {
  const slots = results.filter(({ outputsOff, slot }) => outputsOff === false && slot !== null).map(({ slot }) => slot);
  const where = slots.length > 0 ? ` IN SLOT ${printable(slots.join(", "))}` : "";
  const words = `!!!  AN OUTPUT${where} MAY STILL BE ON. SWITCH IT OFF BY HAND NOW.  !!!`;
  const lines = ["!".repeat(words.length), words, "!".repeat(words.length)].map((line) => paint(output, "alarm", line));
  return `\n${lines.join("\n")}${output.isTerminal ? "\x07" : ""}`;
}
