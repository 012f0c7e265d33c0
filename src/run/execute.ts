import { setMaxListeners } from "node:events";
import type { FinishedRun } from "../record/result.js";
import { GuardedBench, type Stand } from "./guarded-bench.js";
import type { PreparedRun } from "./prepare.js";

/**
 * Carries out a prepared run, and gives a result for each unit. It rejects, with `PORT_BUSY`, `INVALID_INPUT` or `DISK`,
 * only before anything has been sent, and then leaves no record.
 */
export async function executeRun(prepared: PreparedRun, stand?: Stand): Promise<FinishedRun[]> {
  const { options, units } = prepared;
  if (options.signal) setMaxListeners(units.length + 10, options.signal);
  const bench = await GuardedBench.open(prepared, units, stand);
  try {
    const running = await bench.start(units, options.signal);
    // The ports are free for the next run while this one's reports are still being written.
    const released = Promise.all(running.map(({ off }) => off)).then(() => bench.releasePorts());
    const finished = running.map((unit) => unit.finished);
    // In a rack, the other units may keep the port for days, and no other command could switch this one off.
    const insisting = running.map((unit) => unit.keepSwitchingOff());
    // Whatever goes wrong with one unit's record, the others keep their ports and their guard to the end.
    await Promise.allSettled([...finished, ...insisting, released]);
    return await Promise.all(finished);
  } finally {
    await bench.close();
  }
}
