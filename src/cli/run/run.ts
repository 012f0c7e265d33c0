import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { isatty } from "node:tty";
import { DEFAULT_BENCH } from "../../bench/find-bench.js";
import { displayPath } from "../../input/source-file.js";
import { FailureCount } from "../../record/entry.js";
import { EXIT, worstExitCode } from "../../record/exit-code.js";
import type { FinishedRun } from "../../record/result.js";
import { executeRun } from "../../run/execute.js";
import type { CommonOptions } from "../../run/options.js";
import { type PreparedRun, prepareRun } from "../../run/prepare.js";
import { stderr, stdout } from "../output.js";
import { stopSignal } from "../signals.js";
import { Display } from "./display.js";
import { commonOptions, type Flags, runOptions } from "./flags.js";
import { Keyboard } from "./keyboard.js";
import { summary, unconfirmedBanner } from "./summary.js";

export function run(plan: string, flags: Flags): Promise<void> {
  const options = runOptions(plan, flags);
  return conduct(flags, (hooks) => prepareRun({ ...options, ...hooks }));
}

export async function resume(records: string[], flags: Flags): Promise<void> {
  const options = commonOptions(flags);
  const { prepareResume } = await import("../../run/resume/prepare-resume.js");
  return conduct(flags, (hooks) => prepareResume(records, { ...options, ...hooks }));
}

async function conduct(flags: Flags, prepare: (hooks: CommonOptions) => Promise<PreparedRun>): Promise<void> {
  const display = await Display.on(stderr);
  const keyboard = isatty(0) ? new Keyboard(display, () => process.stdin) : undefined;
  const say = (text: string): void => display.message(text);
  try {
    const prepared = await prepare({
      signal: stopSignal(say),
      onEvent: (event, slot) => display.show(event, slot),
      onMessage: say,
      onTrace: flags.trace ? (line) => display.trace(line) : undefined,
      ask: keyboard && ((question) => keyboard.ask(question)),
    });
    if (!prepared.units[0]?.resumes) say(benchLine(prepared, flags));
    for (const { slot, resumes } of prepared.units) {
      if (resumes) display.failedEarlier(slot, await new FailureCount(resumes.folder).read());
    }
    const pdf = flags.pdf ? await import("./pdf.js") : undefined;
    pdf?.warnOfNoBrowser(say);
    // The rest of a rack may run for days after one unit is done.
    const onResult = prepared.units.length > 1 ? (result: FinishedRun) => display.slotEnded(result) : undefined;
    const results = await executeRun({ ...prepared, onResult });
    display.end();
    const many = results.length > 1 || flags.slot !== undefined;
    process.exitCode = worstExitCode(results.map(({ exitCode }) => exitCode ?? EXIT.error));
    if (flags.json) stdout.line(JSON.stringify(many ? results : results[0], null, 2));
    // Where both streams go to one terminal, the verdict must come after the progress, and the warning last.
    if (stdout.isTerminal) await stderr.flushed();
    const output = flags.json ? stderr : stdout;
    output.line(summary(results, output));
    const warn = async (): Promise<void> => {
      if (stdout.isTerminal) await stdout.flushed();
      if (results.some(({ outputsOff }) => outputsOff === false)) stderr.line(unconfirmedBanner(results, stderr));
    };
    await warn();
    if (!pdf) return;
    // Only now, since a browser would take time from units that are still powered.
    for (const { record } of results) await pdf.savePdf(record, flags.paper ?? "a4", output, stderr);
    await warn();
  } finally {
    display.end();
    keyboard?.close();
  }
}

/** The bench file holds the ports and the ceilings, so a user must see which one was found. */
export function benchLine({ bench }: PreparedRun, flags: Flags): string {
  const here = resolve(DEFAULT_BENCH);
  const passedOver = flags.bench === undefined && here !== bench.file.path && existsSync(here);
  const hint = passedOver ? `, from beside the plan. For the one in this folder, add --bench ${DEFAULT_BENCH}` : "";
  return `Bench: ${displayPath(bench.file.path)}${hint}`;
}
