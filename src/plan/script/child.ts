// A sandbox process. Each script runs in a worker of its own, so that this thread is always free to notice a loop,
// runaway memory or the runner's death.
import { Worker } from "node:worker_threads";
import type { FromChild, FromSandbox, ToChild } from "./messages.js";

const TURN_LIMIT_S = 5;
const HEAP_LIMIT_MB = 256;
/** Typed arrays lie outside the heap. */
const MEMORY_LIMIT_BYTES = 512 * 2 ** 20;
const PATROL_MS = 25;

const OUT_OF_MEMORY = "the plan ran out of memory. Look for a list that grows without end.";
const ENDLESS = `the plan ran for ${TURN_LIMIT_S} s without awaiting a step. Look for an endless loop.`;

class Script {
  readonly #id: number;
  readonly #worker = new Worker(new URL("./worker.js", import.meta.url), {
    resourceLimits: { maxOldGenerationSizeMb: HEAP_LIMIT_MB, maxYoungGenerationSizeMb: 4 },
  });
  #ready = false;
  /** What it held after its last turn. */
  #heldBytes = 0;
  #patrol: NodeJS.Timeout | undefined;

  constructor(id: number) {
    this.#id = id;
    this.#worker.on("message", (message: FromSandbox) => this.#receive(message));
    this.#worker.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      this.#giveUp(code === "ERR_WORKER_OUT_OF_MEMORY" ? OUT_OF_MEMORY : `the plan's sandbox failed: ${message}`);
    });
  }

  turn(message: unknown): void {
    // Counted in patrols, so that time spent suspended is not held against the script.
    let busyMs = 0;
    // A busy worker cannot be asked, so what the process gains meanwhile is taken to be its own.
    const othersBytes = process.memoryUsage.rss() - this.#heldBytes;
    this.#patrol = setInterval(() => {
      if (this.#ready) busyMs += PATROL_MS;
      if (process.memoryUsage.rss() - othersBytes > MEMORY_LIMIT_BYTES) this.#giveUp(OUT_OF_MEMORY, false);
      else if (busyMs > TURN_LIMIT_S * 1000) this.#giveUp(ENDLESS);
    }, PATROL_MS);
    this.#worker.postMessage(message);
  }

  end(): void {
    clearInterval(this.#patrol);
    scripts.delete(this.#id);
    void this.#worker.terminate();
  }

  #receive(message: FromSandbox): void {
    this.#ready = true;
    if (message.kind === "output") {
      clearInterval(this.#patrol);
      this.#heldBytes = message.heldBytes;
    }
    if (this.#heldBytes > MEMORY_LIMIT_BYTES) this.#giveUp(OUT_OF_MEMORY);
    else this.#send(message);
  }

  #giveUp(message: string, certain = true): void {
    this.end();
    this.#send({ kind: "fatal", message, certain });
  }

  #send(message: FromSandbox): void {
    process.send?.({ id: this.#id, message } satisfies FromChild);
  }
}

const scripts = new Map<number, Script>();

/** `process.exit` would wait for the workers. */
function die(): void {
  process.kill(process.pid, "SIGKILL");
}

process.on("message", ({ id, message }: ToChild) => {
  if (message === "open") scripts.set(id, new Script(id));
  else if (message === "close") scripts.get(id)?.end();
  else scripts.get(id)?.turn(message);
});

process.on("disconnect", die);
if (!process.connected) die();

// A service manager signals every process of a unit. The runner must be the one to end the run.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
