import { Cancellation, cancelledError } from "../../core/cancellation.js";
import type { Surroundings } from "../compile/checker.js";
import type { Params } from "../params.js";
import type { PlanContext, PlanHost, PlanRun } from "../plan.js";
import { forCleanup } from "./perform.js";
import { below, type Runnable, type RunState, type Scope } from "./scope.js";

export function startRun(
  document: Runnable,
  params: Params,
  around: Surroundings,
  context: PlanContext,
  warned: Set<string>,
): PlanRun {
  const program = document.open(params, context);
  const run: RunState = { context, programs: new Set([program]), unfinished: new Set(), warned };
  const time = { at: 0 };

  function runPhase(host: PlanHost, work: (scope: Scope) => Promise<void>): Promise<void> {
    const cancellation = new Cancellation(host.cancellation);
    const ended = new Promise<void>((resolve, reject) => {
      const fail = (error: unknown): void => {
        reject(error);
        cancellation.cancel();
      };
      cancellation.onCancel(() => reject(cancelledError()));
      const phase = { host, cancellation, fail };
      const root = { idPrefix: "", positionPrefix: "", section: [], round: undefined, swept: new Map() };
      work({ ...root, run, phase, document, around, time }).then(resolve, fail);
    });
    return ended.finally(() => cancellation.cancel());
  }

  return {
    steps: (host) => runPhase(host, (scope) => program.steps(scope)),
    cleanup: (host) =>
      runPhase(host, async (scope) => {
        for (const cleanUp of [...run.unfinished].reverse()) await cleanUp(scope.phase);
        if (document.hasCleanup) await program.cleanup(forCleanup(below(scope, "cleanup")));
      }),
    async close(): Promise<void> {
      await Promise.all([...run.programs].map((open) => open.close()));
    },
  };
}
