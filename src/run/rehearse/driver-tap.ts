// The journal has neither every reading nor the moment of a write. A rehearsal listens in on the drivers for those.
import type { Bound, OpenBench } from "../../bench/open-bench.js";
import type { Ticket } from "../../bus/station.js";
import type { Clock } from "../../core/clock.js";
import type { Load, Supply } from "../../instruments/instrument.js";
import type { AnyLevels } from "../../instruments/levels.js";

export type Written = AnyLevels & { output?: boolean };

export interface Listener {
  read(device: string, at: number): void;
  /** A recall writes what only the supply knows. */
  wrote(device: string, at: number, written: Written): void;
}

/** The same bench, whose drivers tell `listener` when each of their requests went out. */
export function tapped(bench: OpenBench, clock: Clock, listener: Listener): OpenBench {
  function bind(...terms: Parameters<OpenBench["bind"]>): Bound {
    const bound = bench.bind(...terms);
    const { name } = bound;
    const { driver }: { driver: Partial<Supply & Load> } = bound;
    const { groups } = driver;
    const read = bound.driver.read.bind(driver);
    driver.read = async (ticket) => {
      const reading = await read(ticket);
      listener.read(name, ticket.sentAt ?? clock.now());
      return reading;
    };

    type Write<Value> = (value: Value, ticket: Ticket) => Promise<void>;
    const tap =
      <Value>(write: Write<Value>, written: (value: Value) => Written): Write<Value> =>
      async (value, ticket) => {
        await write(value, ticket);
        listener.wrote(name, ticket.sentAt ?? clock.now(), written(value));
      };
    driver.writeLevels &&= tap(driver.writeLevels.bind(driver), (levels) => levels);
    const writeLevel = driver.writeLevel?.bind(driver);
    if (writeLevel) {
      driver.writeLevel = (level, value, ticket) =>
        tap<number>(
          (given) => writeLevel(level, given, ticket),
          (given) => ({ [level]: given }),
        )(value, ticket);
    }
    driver.writeOutput &&= tap(driver.writeOutput.bind(driver), (output) => ({ output }));
    if (groups) groups.recall = tap(groups.recall.bind(groups), () => ({}));
    return bound;
  }
  return new Proxy(bench, { get: (target, key) => (key === "bind" ? bind : Reflect.get(target, key)) });
}
