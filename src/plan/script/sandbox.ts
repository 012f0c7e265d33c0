import { realClock } from "../../core/real-clock.js";
import { History } from "./history.js";
import type { FromSandbox, Output, ToSandbox } from "./messages.js";
import { SandboxProcess } from "./processes.js";

/** The child times the script itself. This is for a child that has frozen as a whole. */
const SILENCE_LIMIT_MS = 60_000;

/** How long the sandbox that read a plan waits to be used for its run. */
const SPARE_MS = 3000;

const MOVED = Symbol("moved to another process");

type Outcome = Output | string | typeof MOVED;

let spare: Sandbox | undefined;
let standingBy = 0;

/** For unit after unit: once a script has run, a fresh sandbox waits for the next. Returns a function that ends this. */
export function keepSandboxReady(): () => Promise<void> {
  standingBy++;
  return async () => {
    if (--standingBy === 0) await spare?.close();
  };
}

/** The thread, in a child process, that runs one script. It keeps Node alive only during a turn. */
export class Sandbox {
  onLog: (text: string) => void = () => {};
  /** Called if it ends before `close`. The reason is the rest of a sentence: "the plan ran out of memory." */
  onDeath: (reason: string) => void = () => {};
  #process = SandboxProcess.roomiest();
  #id = this.#process.open((message) => this.#receive(message));
  /** Kept only while it shares its process, which another script could bring down. */
  #history = this.#process.shared ? new History() : undefined;
  #catchingUp: Promise<void> | undefined;
  /** A turn that is taken again must not log its lines twice. */
  #logs = 0;
  #logsShown = 0;
  #death: string | undefined;
  #settleTurn: ((outcome: Outcome) => void) | undefined;

  /** Starting one takes a tenth of a second or more, so a spare is used if there is one. */
  static take(): Sandbox {
    const waiting = spare;
    spare = undefined;
    return waiting && waiting.#death === undefined ? waiting : new Sandbox();
  }

  private constructor() {}

  /** Resolves to the script's output, or to the reason why the sandbox has ended. One turn at a time. */
  async turn(message: ToSandbox): Promise<Output | string> {
    let outcome: Outcome = MOVED;
    this.#logsShown = 0;
    while (outcome === MOVED) {
      if (this.#catchingUp) await this.#catchingUp;
      outcome = await this.#exchange(message);
    }
    this.#history?.add(message);
    return outcome;
  }

  /** Leaves it for the next `take`, and closes it if none comes soon. */
  release(): void {
    const former = spare;
    spare = this;
    void former?.close();
    const lease = AbortSignal.timeout(SPARE_MS);
    lease.addEventListener("abort", () => {
      if (spare === this && standingBy === 0) void this.close();
    });
  }

  async close(): Promise<void> {
    // One that is busy or has failed may not let its thread be ended, so its process goes too if it can.
    const sound = this.#death === undefined && !this.#settleTurn;
    this.onDeath = () => {};
    this.#end("the plan was closed.");
    if (spare === this) spare = undefined;
    if (sound && standingBy > 0) spare ??= new Sandbox();
    await this.#process.endIfEmpty();
  }

  #exchange(message: ToSandbox): Promise<Outcome> {
    if (this.#death !== undefined) return Promise.resolve(this.#death);
    this.#logs = 0;
    return new Promise((resolve) => {
      const deadline = realClock.now() + SILENCE_LIMIT_MS;
      const timer = realClock.at(deadline, () => this.#process.kill("the plan's sandbox stopped answering."));
      this.#settleTurn = (outcome) => {
        timer.cancel();
        this.#settleTurn = undefined;
        resolve(outcome);
      };
      this.#process.send({ id: this.#id, message });
    });
  }

  #receive(message: FromSandbox): void {
    if (message.kind === "log") this.#log(message.text);
    else if (message.kind === "output") this.#settleTurn?.(message.output);
    else if (message.kind === "fatal") {
      const left = this.#process;
      if (this.#history && !message.certain) this.#moveOut(this.#history);
      else this.#end(message.message);
      void left.endIfEmpty();
    }
  }

  #log(text: string): void {
    if (this.#catchingUp || ++this.#logs <= this.#logsShown) return;
    this.#logsShown++;
    this.onLog(text);
  }

  /** Goes on in a process of its own, from where it was. A script that was to blame fails again there, alone. */
  #moveOut(history: History): void {
    this.#history = undefined;
    this.#settleTurn?.(MOVED);
    this.#process.close(this.#id);
    this.#process = new SandboxProcess(false);
    this.#id = this.#process.open((message) => this.#receive(message));
    this.#catchingUp = this.#replay(history).then(() => {
      this.#catchingUp = undefined;
    });
  }

  /** The calls that it makes have been performed already. */
  async #replay(history: History): Promise<void> {
    for (const turn of history) {
      const outcome = await this.#exchange(turn);
      if (typeof outcome === "string") return this.onDeath(outcome);
    }
  }

  #end(reason: string): void {
    if (this.#death !== undefined) return;
    this.#death = reason;
    this.#process.close(this.#id);
    if (this.#settleTurn) this.#settleTurn(reason);
    else this.onDeath(reason);
  }
}
