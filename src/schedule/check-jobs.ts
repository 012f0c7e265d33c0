import { formatProblem, hasCode, invalidInput, type Problem } from "../core/errors.js";
import { quote } from "../core/text.js";
import { type ReadyRun, type Runner, sharedPort } from "./runner.js";
import type { Job } from "./schedule-file.js";

export interface CheckedJob {
  job: Job;
  needs: Omit<ReadyRun, "execute">;
}

/** Checks every job's plan against its bench. Throws `INVALID_INPUT` with the problems of all of them. */
export async function checkJobs(jobs: readonly Job[], runner: Pick<Runner, "prepare">): Promise<CheckedJob[]> {
  const checked: CheckedJob[] = [];
  const problems: Problem[] = [];
  for (const job of jobs) {
    try {
      const { ports, bench, warnings, linkGraceMs } = await runner.prepare(job.options);
      checked.push({ job, needs: { ports, bench, warnings, linkGraceMs } });
    } catch (error) {
      if (!hasCode(error, "INVALID_INPUT")) throw error;
      problems.push({ ...job.location, message: `The job ${quote(job.name)} cannot run:` }, ...error.problems);
    }
  }
  if (problems.length > 0) throw invalidInput(problems);
  return checked;
}

/** What the plans' checks warned of, times that classic cron reads otherwise, and jobs that would lose their next firing to another. */
export function jobWarnings(checked: readonly CheckedJob[], now: number): string[] {
  const firings = checked.map(({ job }) => job.timetable.after(now));
  return checked.flatMap(({ job, needs }, index) => {
    const warnings = needs.warnings.map((warning) => `${job.name}: ${warning}`);
    const { warning } = job.timetable.cron;
    if (warning) warnings.push(formatProblem({ ...job.location, message: `${job.name}: ${warning}` }));
    const rival = checked
      .slice(0, index)
      .find((other, at) => firings[at] === firings[index] && sharedPort(needs, other.needs));
    if (!rival || job.overlap === "queue") return warnings;
    const message =
      `${quote(job.name)} is due together with ${quote(rival.job.name)} on the same port, and will be skipped. ` +
      'Give it "overlap": "queue" to run it afterwards.';
    return [...warnings, formatProblem({ ...job.location, message })];
  });
}
