// What the bench commands share: their options, signals and messages.
import { constants } from "node:os";
import type { z } from "zod";
import type { Bench } from "../../bench/bench.js";
import { loadBench } from "../../bench/bench-file.js";
import { findBench } from "../../bench/find-bench.js";
import { Cancellation } from "../../core/cancellation.js";
import { hasCode, invalidInput } from "../../core/errors.js";
import { realClock } from "../../core/real-clock.js";
import { printableLines } from "../../core/text.js";
import { VirtualClock } from "../../core/virtual-clock.js";
import { check } from "../../input/validate.js";
import { optionFor } from "../../instruments/settings.js";
import type { Access, BenchAccess } from "../../manual/access.js";
import { stderr } from "../output.js";
import { stopSignal } from "../signals.js";

export interface BenchOptions {
  bench?: string;
  sim?: boolean;
  trace?: boolean;
  /** A simulation that is watched runs by the clock. */
  watch?: boolean;
}

export function say(text: string): void {
  stderr.line(printableLines(text));
}

/** A driver repeats its warning with every reading. */
function sayingOnce(): (text: string) => void {
  const said = new Set<string>();
  return (text) => {
    if (!said.has(text)) say(text);
    said.add(text);
  };
}

export function benchAt(given: string | undefined): Bench {
  return loadBench(findBench(given));
}

/** Checks options as a file's keys would be checked. Those that the schema does not have are dropped. */
export function parseOptions<T>(schema: z.ZodType<T>, options: object): T {
  const result = check(schema, options);
  if (result.ok) return result.value;
  const problems = result.flaws.map(({ path: [key], message }) => {
    const option = optionFor(String(key));
    const subject = `"${String(key)}"`;
    return { message: message.startsWith(subject) ? message.replace(subject, option) : `${option}: ${message}` };
  });
  throw invalidInput(problems);
}

/** Runs a command's work. A signal cancels it, and decides the exit code if the work rejects for that reason. */
export async function withAccess(
  command: string,
  options: BenchOptions,
  simulated: Bench | undefined,
  work: (access: Access) => Promise<void>,
): Promise<void> {
  const signal = stopSignal();
  const cancellation = new Cancellation();
  signal.addEventListener("abort", () => cancellation.cancel());
  const clock = simulated && !options.watch ? new VirtualClock() : realClock;
  const simulation = simulated && (await import("../../sim/simulation.js")).simulate(simulated, clock);
  const trace = options.trace ? say : undefined;
  if (simulation) say("SIMULATED: no instrument is touched, and nothing outlasts this command.");
  try {
    await work({ clock, simulation, cancellation, say: sayingOnce(), trace, holder: `benchseq ${command}` });
  } catch (error) {
    if (!hasCode(error, "CANCELLED") || !signal.aborted) throw error;
    say(`Stopped by ${signal.reason}.`);
    process.exitCode ??= 128 + constants.signals[signal.reason as NodeJS.Signals];
  }
}

export function withBench(
  command: string,
  bench: Bench,
  options: BenchOptions,
  work: (access: BenchAccess) => Promise<void>,
): Promise<void> {
  return withAccess(command, options, options.sim ? bench : undefined, (access) => work({ ...access, bench }));
}
