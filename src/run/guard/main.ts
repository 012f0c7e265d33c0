// The guard's process. It keeps the computer awake, and does nothing else unless its runner dies or freezes with a run still open.

import { write } from "node:fs";
import { createInterface } from "node:readline";
import { serialBinding } from "../../bus/serial.js";
import { sleep } from "../../core/clock.js";
import { type Lock, tryLock } from "../../core/lock.js";
import { realClock } from "../../core/real-clock.js";
import { printableLines } from "../../core/text.js";
import { withProcess } from "../../core/win32.js";
import { writeToConsoleOf } from "../../core/windows-console.js";
import type { NotifyTarget } from "../../notify/targets.js";
import { endTool } from "../tools/end-tool.js";
import { type GuardMessage, HEARTBEAT_MS } from "./client.js";
import { rescue } from "./close-orphans.js";
import { keepAwake } from "./keep-awake.js";
import { type OpenRun, runLockKey } from "./marker.js";

/** Counted in the guard's own ticks, so that a suspend of the whole computer does not count. */
const FROZEN_AFTER_BEATS = 10;
/** What a shell shows after SIGKILL. On Windows Node would give 1, which means that the unit failed. */
const KILLED_EXIT_CODE = 137;
const LOCK_ATTEMPTS = 100;
const LOCK_RETRY_MS = 10;

const runner = Number(process.argv[2]);
const runs = new Map<string, OpenRun>();
const locks: Lock[] = [];
let targets: readonly NotifyTarget[] = [];
let tools: readonly number[] = [];
let sharers: readonly number[] = [];
let said = Promise.resolve();
let isKeptAwake = false;
let missedBeats = 0;
let cause = "The runner was killed, or crashed.";

function say(message: string): void {
  const line = `benchseq guard: ${printableLines(message)}\n`;
  // The terminal may be gone, or no longer be read.
  said = said.then(() =>
    sharers.length > 0 ? writeToConsoleOf(sharers, line) : new Promise((resolve) => write(2, line, () => resolve())),
  );
}

/** A dying runner lets go of its pipe and its locks in no fixed order. False if a later command has taken the run. */
async function takeCharge({ id }: OpenRun): Promise<boolean> {
  for (let attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
    const lock = await tryLock(runLockKey(id), "the guard");
    if (!("heldBy" in lock)) {
      locks.push(lock);
      return true;
    }
    if (lock.heldBy.includes("closing it")) return false;
    await sleep(realClock, LOCK_RETRY_MS);
  }
  return true;
}

function listen(): void {
  // On a tick, so that it takes nothing from the start of the run. A simulated run has no port.
  if (!isKeptAwake && [...runs.values()].some(({ ports }) => ports.length > 0)) {
    isKeptAwake = true;
    keepAwake();
  }
  if (++missedBeats < FROZEN_AFTER_BEATS || [...runs.values()].every(({ phase }) => phase === "ended")) return;
  // It holds the ports, and could wake up and send something stale.
  cause = "The runner froze, and the guard ended it.";
  clearInterval(ticker);
  if (withProcess(runner, (calls, handle) => calls.TerminateProcess(handle, KILLED_EXIT_CODE))) return;
  try {
    process.kill(runner, "SIGKILL");
  } catch {
    // It has just died by itself.
  }
}

// A signal that is meant for the runner's whole service must not take the guard with it.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);
const ticker = setInterval(listen, HEARTBEAT_MS);
serialBinding();
write(1, "ready\n", () => undefined);

try {
  for await (const line of createInterface({ input: process.stdin })) {
    const message: GuardMessage = JSON.parse(line);
    missedBeats = 0;
    targets = message.targets ?? targets;
    tools = message.tools ?? tools;
    sharers = message.sharers ?? sharers;
    if (message.watch) runs.set(message.watch.id, message.watch);
    if (message.release) runs.delete(message.release);
  }
} catch {
  // A line that is cut off, or a pipe that is reset, means the same as its end.
}
clearInterval(ticker);
for (const pid of tools) endTool(pid);

const open = [...runs.values()];
const mine = await Promise.all(open.map(takeCharge));
await rescue(
  open.filter((_, index) => mine[index]),
  { by: "guard", cause, targets, say },
);
await Promise.all(locks.map((lock) => lock.release()));
