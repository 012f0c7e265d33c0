// The runner's side of the guard: a detached process that switches off if the runner dies or freezes.
import { once } from "node:events";
import { isatty } from "node:tty";
import { type Timer, within } from "../../core/clock.js";
import { BenchseqError } from "../../core/errors.js";
import { relaxedClock } from "../../core/real-clock.js";
import { consoleSharers } from "../../core/windows-console.js";
import type { NotifyTarget } from "../../notify/targets.js";
import type { OpenRun } from "./marker.js";
import { type GuardProcess, startGuard } from "./start.js";

export const HEARTBEAT_MS = 500;
const READY_LIMIT_MS = 20_000;
const EXIT_LIMIT_MS = 5000;

/** One line of JSON on the guard's standard input. An empty one is a heartbeat. */
export interface GuardMessage {
  /** They travel this way so that they are in no file and no argument list. */
  targets?: readonly NotifyTarget[];
  watch?: OpenRun;
  /** The id of a run that needs no guard any more. */
  release?: string;
  /** The process ids of all the tools that are running. */
  tools?: readonly number[];
  /** On Windows, the processes through which the runner's console can be reached once the runner is gone. */
  sharers?: readonly number[];
}

let sharers: number[] | undefined;

/** It is asked once, before any output is on, since a console can keep a caller waiting. */
function sharersOfConsole(): number[] {
  sharers ??= isatty(2) ? consoleSharers() : [];
  return sharers;
}

export class Guard {
  readonly #targets: readonly NotifyTarget[];
  readonly #runs = new Map<string, OpenRun>();
  readonly #tools = new Set<number>();
  #process: GuardProcess | undefined;
  #ready: Promise<unknown> = Promise.resolve();
  #timer: Timer | undefined;

  constructor(targets: readonly NotifyTarget[]) {
    this.#targets = targets;
    this.#beat();
  }

  /** Rejects unless the guard is listening. Nothing may be switched on before. */
  async ready(): Promise<void> {
    if (await within(relaxedClock, READY_LIMIT_MS, this.#ready)) return;
    throw new BenchseqError(
      "INTERNAL",
      "The guard process did not start, so nothing was switched on. Install benchseq again.",
    );
  }

  watch(run: OpenRun): void {
    this.#runs.set(run.id, run);
    this.#send({ watch: run });
  }

  release(id: string): void {
    this.#runs.delete(id);
    this.#send({ release: id });
  }

  watchTool(pid: number): void {
    this.#send({ tools: [...this.#tools.add(pid)] });
  }

  releaseTool(pid: number): void {
    this.#tools.delete(pid);
    this.#send({ tools: [...this.#tools] });
  }

  /** Lets the guard go. It first deals with any run that has not been released. */
  async dismiss(): Promise<void> {
    this.#timer?.cancel();
    if (!this.#process) return;
    const { child, input, output } = this.#process;
    const exited = Promise.allSettled([output && once(output, "close"), child.exitCode ?? once(child, "exit")]);
    input?.destroySoon();
    if (this.#runs.size === 0) await within(relaxedClock, EXIT_LIMIT_MS, exited);
    child.unref();
    output?.destroy();
  }

  /** A guard that has been killed is replaced at the next beat. */
  readonly #beat = (): void => {
    if (this.#process) this.#send({});
    else this.#start();
    this.#timer = relaxedClock.at(relaxedClock.now() + HEARTBEAT_MS, this.#beat);
  };

  #start(): void {
    const started = startGuard();
    this.#process = started;
    this.#ready = new Promise((resolve) => {
      const gone = (): void => {
        if (this.#process === started) this.#process = undefined;
        resolve(false);
      };
      started.child.on("error", gone);
      started.output?.on("error", gone).on("close", gone).once("data", resolve);
    });
    started.input?.on("error", () => undefined);
    this.#send({ targets: this.#targets, tools: [...this.#tools], sharers: sharersOfConsole() });
    for (const run of this.#runs.values()) this.#send({ watch: run });
  }

  #send(message: GuardMessage): void {
    this.#process?.input?.write(`${JSON.stringify(message)}\n`);
  }
}
