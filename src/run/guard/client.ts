// The runner's side of the guard: a detached process that switches off if the runner dies or freezes.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type Timer, within } from "../../core/clock.js";
import { BenchseqError } from "../../core/errors.js";
import { packageFile } from "../../core/package.js";
import { relaxedClock } from "../../core/real-clock.js";
import type { NotifyTarget } from "../../notify/targets.js";
import type { OpenRun } from "./marker.js";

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
}

export class Guard {
  readonly #targets: readonly NotifyTarget[];
  readonly #runs = new Map<string, OpenRun>();
  readonly #tools = new Set<number>();
  #child: ChildProcess | undefined;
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
    const child = this.#child;
    this.#timer?.cancel();
    if (!child) return;
    const exited = once(child, "exit").catch(() => undefined);
    child.stdin?.end();
    if (this.#runs.size === 0) await within(relaxedClock, EXIT_LIMIT_MS, exited);
    child.unref();
    child.stdout?.destroy();
  }

  /** A guard that has been killed is replaced at the next beat. */
  readonly #beat = (): void => {
    if (this.#child) this.#send({});
    else this.#start();
    this.#timer = relaxedClock.at(relaxedClock.now() + HEARTBEAT_MS, this.#beat);
  };

  #start(): void {
    const child = spawn(process.execPath, [packageFile("dist/run/guard/main.js"), String(process.pid)], {
      detached: true,
      windowsHide: true,
      // A port that is slow to open takes up a thread, and must not keep the others waiting.
      env: { ...process.env, UV_THREADPOOL_SIZE: "32" },
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.#child = child;
    this.#ready = new Promise((resolve) => {
      const gone = (): void => {
        if (this.#child === child) this.#child = undefined;
        resolve(false);
      };
      child.on("error", gone).on("exit", gone);
      child.stdout?.once("data", resolve);
    });
    child.stdin?.on("error", () => undefined);
    this.#send({ targets: this.#targets, tools: [...this.#tools] });
    for (const run of this.#runs.values()) this.#send({ watch: run });
  }

  #send(message: GuardMessage): void {
    this.#child?.stdin?.write(`${JSON.stringify(message)}\n`);
  }
}
