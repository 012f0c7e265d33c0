import { usersOf } from "../core/processes.js";
import { realClock } from "../core/real-clock.js";

const LOOK_EVERY_MS = 2000;

/**
 * Looks in the background for programs that have a serial port open without locking it, and so take replies away. They do not keep benchseq
 * off the port, since "off" must go out whoever listens.
 *
 * The function that it returns never waits. It says what the last look found, and starts another.
 */
export function watchForRivals(port: string): () => string | undefined {
  let found: string[] = [];
  let lookedAt = -Infinity;
  function advice(): string | undefined {
    if (realClock.now() - lookedAt >= LOOK_EVERY_MS) {
      lookedAt = realClock.now();
      void usersOf(port).then((users) => {
        found = users;
      });
    }
    if (found.length === 0) return undefined;
    return `The port is also open in ${found.join(" and ")}, which may be taking the replies. Close that first.`;
  }
  advice();
  return advice;
}
