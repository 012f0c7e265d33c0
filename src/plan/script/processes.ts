import { type ChildProcess, spawn } from "node:child_process";
import { dirname } from "node:path";
import { messageOf } from "../../core/errors.js";
import { packageFile } from "../../core/package.js";
import type { FromChild, FromSandbox, ToChild } from "./messages.js";

/** A process costs several times the memory of a thread, so a rack's scripts after the first share these. */
const MOST_SHARED = 3;

const processes = new Set<SandboxProcess>();
let opened = 0;

/** A child process for scripts. It does not keep Node alive, and dies with its parent. */
export class SandboxProcess {
  readonly #child: ChildProcess;
  readonly #gone: Promise<void>;
  readonly #scripts = new Map<number, (message: FromSandbox) => void>();

  /** One for a script alone or, failing that, the shared one with the fewest. */
  static roomiest(): SandboxProcess {
    const all = [...processes].sort((a, b) => a.#scripts.size - b.#scripts.size);
    const shared = all.filter((each) => each.shared);
    if (all[0] && all[0].#scripts.size === 0) return all[0];
    if (all.length === shared.length) return new SandboxProcess(false);
    return shared[0] && shared.length >= MOST_SHARED ? shared[0] : new SandboxProcess(true);
  }

  /** Unless it is `shared`, it never holds two scripts at once. */
  constructor(readonly shared: boolean) {
    processes.add(this);
    this.#child = spawn(process.execPath, [packageFile("dist/plan/script/child.js")], {
      // In a process group of its own, a Ctrl-C reaches only the runner.
      detached: true,
      windowsHide: true,
      cwd: dirname(process.execPath),
      env: { TZ: process.env.TZ },
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    this.#child.on("message", ({ id, message }: FromChild) => this.#scripts.get(id)?.(message));
    this.#gone = new Promise<string>((resolve) => {
      this.#child.on("error", (error) => resolve(`the plan's sandbox failed: ${messageOf(error)}`));
      this.#child.on("close", (code, signal) => {
        resolve(`the plan's sandbox ended (${signal ?? `exit code ${code}`}). It may have run out of memory.`);
      });
    }).then((reason) => this.kill(reason));
    this.#child.unref();
    this.#child.channel?.unref();
  }

  /** Starts a thread for a script, and gives its id. */
  open(receive: (message: FromSandbox) => void): number {
    this.#scripts.set(++opened, receive);
    this.send({ id: opened, message: "open" });
    return opened;
  }

  send(message: ToChild): void {
    if (processes.has(this)) this.#child.send(message);
  }

  close(id: number): void {
    if (this.#scripts.delete(id)) this.send({ id, message: "close" });
  }

  /** Ends it and waits for that, unless a script is left in it. */
  async endIfEmpty(): Promise<void> {
    if (this.#scripts.size > 0) return;
    this.#child.ref();
    this.#child.channel?.ref();
    this.kill("the plan was closed.");
    await this.#gone;
  }

  kill(message: string): void {
    if (!processes.delete(this)) return;
    this.#child.kill("SIGKILL");
    for (const receive of [...this.#scripts.values()]) receive({ kind: "fatal", message, certain: false });
  }
}
