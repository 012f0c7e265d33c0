import { existsSync } from "node:fs";
import { realClock } from "../core/real-clock.js";
import { serialKey } from "../core/serial-number.js";
import { Catalogue } from "../record/catalogue.js";
import type { RunEntry } from "../record/entry.js";
import type { FinishedRun } from "../record/result.js";
import { isSealed } from "../record/seal.js";
import { isAttempt, ratioOf } from "../record/yield.js";
import type { Earlier, ShiftState, TestedUnit } from "./state.js";

const MOST_RECENT = 20;

type Run = Pick<RunEntry, "dut" | "verdict" | "startedAt" | "failedChecks">;

/** The count of a station's units, and each unit's last verdict. */
export class Shift {
  readonly #known = new Map<string, Earlier & { judged: boolean }>();
  readonly #counts = { tested: 0, passed: 0, failed: 0, firsts: 0, firstsPassed: 0 };
  #recent: TestedUnit[] = [];

  /** Learns of the units that were tested before. It blocks, so call it while nothing is on. */
  async recall(out: string, plan: string, simulated: boolean): Promise<void> {
    if (!existsSync(out)) return;
    const { runs } = await new Catalogue(out, realClock).list();
    for (const run of runs) if (run.plan === plan && run.simulated === simulated) this.#remember(run);
  }

  earlier(dut: string): Earlier | null {
    const known = this.#known.get(serialKey(dut));
    return known ? { verdict: known.verdict, startedAt: known.startedAt } : null;
  }

  add(result: FinishedRun): void {
    const { id, slot, verdict, reason, startedAt } = result;
    const dut = result.dut ?? "";
    const retest = this.#known.has(serialKey(dut));
    const isFirst = this.#remember({ dut, verdict, startedAt, failedChecks: result.counts.failed });
    const counts = this.#counts;
    counts.tested++;
    if (verdict === "pass") counts.passed++;
    if (verdict === "fail") counts.failed++;
    if (isFirst) counts.firsts++;
    if (isFirst && verdict === "pass") counts.firstsPassed++;
    const record = isSealed(result.record) ? result.record : null;
    const at = new Date(realClock.wall()).toISOString();
    this.#recent = [{ dut, slot, verdict, reason, retest, at, id, record }, ...this.#recent].slice(0, MOST_RECENT);
  }

  get state(): ShiftState {
    const { tested, passed, failed, firsts, firstsPassed } = this.#counts;
    const firstPass = ratioOf(firstsPassed, firsts);
    return { tested, yield: ratioOf(passed, passed + failed), firstPass, recent: this.#recent };
  }

  /** True if this is the first run to judge the unit. */
  #remember({ dut, verdict, startedAt, failedChecks }: Run): boolean {
    const key = serialKey(dut ?? "");
    const before = this.#known.get(key)?.judged ?? false;
    const judges = isAttempt({ verdict, failedChecks });
    this.#known.set(key, { verdict, startedAt, judged: before || judges });
    return judges && !before;
  }
}
