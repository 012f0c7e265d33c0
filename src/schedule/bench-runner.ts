import { portKey } from "../bus/port-lock.js";
import { holderOf } from "../core/lock.js";
import { post } from "../notify/post.js";
import type { NotifyTarget } from "../notify/targets.js";
import { executeRun } from "../run/execute.js";
import { recoverPorts } from "../run/guard/find-orphans.js";
import { listOpenRuns, runLockKey } from "../run/guard/marker.js";
import { RUNNER } from "../run/guard/registration.js";
import { prepareRun } from "../run/prepare.js";
import type { Runner } from "./runner.js";

/** Runs jobs as `benchseq run` does. `targets` must be resolved. */
export function benchRunner(targets: readonly NotifyTarget[], say: (message: string) => void): Runner {
  return {
    async prepare(options) {
      const prepared = await prepareRun({ ...options, notify: targets });
      const { bench, ports, warnings } = prepared;
      const { file, linkGraceMs } = bench;
      return {
        ports,
        bench: file.path,
        warnings,
        linkGraceMs,
        execute: (onResult) => executeRun({ ...prepared, onResult }),
      };
    },
    recover: async (ports, tell) => (await recoverPorts(ports, tell, targets)) && !(await leftOn(ports)),
    post: (notification) => post(targets, notification, say),
  };
}

/** Recovery passes over a run that another process is dealing with, or whose port is taken. That confirms nothing. */
async function leftOn(ports: readonly string[]): Promise<boolean> {
  const keys = ports.map(portKey);
  for (const { id, phase, supplies } of await listOpenRuns()) {
    if (!supplies.some(({ bus }) => keys.includes(portKey(bus.port)))) continue;
    const watched = phase !== "ended" && (await holderOf(runLockKey(id)))?.startsWith(RUNNER);
    if (!watched) return true;
  }
  return false;
}
