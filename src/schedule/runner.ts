import { portKey } from "../bus/port-lock.js";
import type { Clock } from "../core/clock.js";
import type { Notification } from "../notify/formats.js";
import type { FinishedRun } from "../record/result.js";
import type { RackOptions, RunOptions } from "../run/options.js";

/** The hardware that a run uses. */
export interface Needs {
  /** As the bench file names them: a link leads elsewhere once its adapter is unplugged. Empty for a simulated run. */
  ports: readonly string[];
  /** The bench file's path. */
  bench: string;
}

/** A run that has been checked. It holds nothing until it is executed. */
export interface ReadyRun extends Needs {
  warnings: readonly string[];
  linkGraceMs: number;
  /** Gives a result for each slot. `onResult` hears of each at once, since the rest of a rack may run for days. */
  execute(onResult: (run: FinishedRun) => void): Promise<FinishedRun[]>;
}

/** All that a scheduler does to the world. */
export interface Runner {
  /** Loads and checks a plan and its bench, and opens no port. Throws `INVALID_INPUT`. */
  prepare(options: RunOptions | RackOptions): Promise<ReadyRun>;
  /** Switches off whatever an earlier run may have left on. True once nothing is left. */
  recover(ports: readonly string[], say: (message: string) => void): Promise<boolean>;
  /** Tells the webhooks of something that no run will tell them. It never rejects. */
  post(notification: Notification): Promise<void>;
}

/** What the parts of a running scheduler share. */
export interface Context {
  clock: Clock;
  runner: Runner;
  say(message: string): void;
  /** Posts without waiting for the answer. */
  announce<Details extends Notification>(notification: Details): void;
}

export function sharedPort(one: Needs, other: Needs): string | undefined {
  const keys = other.ports.map(portKey);
  return one.ports.find((port) => keys.includes(portKey(port)));
}
