// A Bluetooth port connects while it is being opened, which can take many seconds. An open cannot be called off, and it
// takes up one of Node's few threads, which the journal needs too. So a port has one open under way at a time.
import { type Clock, type Timer, within } from "../core/clock.js";

export const OPEN_LIMIT_MS = 20_000;

/** Long enough for a link that is trying again to come back for it. */
const KEPT_MS = 1000;

interface Closable {
  close(): Promise<unknown>;
}

interface Attempt<Port> {
  port: Promise<Port>;
  giveUpAt: number;
  isAwaited: boolean;
  expiry?: Timer;
}

/** The opens that are under way. One that outlasts its caller's wait goes on, for the next caller to take. */
export class SlowOpens<Port extends Closable> {
  readonly #attempts = new Map<string, Attempt<Port>>();

  constructor(readonly clock: Clock) {}

  /** Waits `waitMs` at most, and never past the limit of the open that is under way. Undefined if it is not open yet. */
  async open(key: string, waitMs: number, open: () => Promise<Port>): Promise<Port | undefined> {
    const attempt = this.#attempts.get(key) ?? this.#begin(key, open());
    if (attempt.isAwaited) return undefined;
    attempt.expiry?.cancel();
    attempt.isAwaited = true;
    try {
      const port = await within(this.clock, Math.min(waitMs, attempt.giveUpAt - this.clock.now()), attempt.port);
      if (port) this.#attempts.delete(key);
      return port;
    } finally {
      attempt.isAwaited = false;
    }
  }

  #begin(key: string, port: Promise<Port>): Attempt<Port> {
    const { clock } = this;
    const attempt: Attempt<Port> = { port, giveUpAt: clock.now() + OPEN_LIMIT_MS, isAwaited: false };
    this.#attempts.set(key, attempt);
    port.then(
      (opened) => {
        if (attempt.isAwaited) return;
        attempt.expiry = clock.at(clock.now() + KEPT_MS, () => {
          this.#attempts.delete(key);
          opened.close().catch(() => undefined);
        });
      },
      () => this.#attempts.delete(key),
    );
    return attempt;
  }
}
