import type { Reachable } from "../../bench/open-bench.js";
import { type Clock, within } from "../../core/clock.js";

/** A load would drag a falling supply about, and a relay that opens under load arcs. */
const ORDER = ["load", "supply", "relays"];

/** What a healthy device needs to be asked who it is and switched off, on top of two of its paces. */
const EXCHANGES_MS = 300;

export interface Turn {
  /** Undefined if nothing comes before it. */
  ready: Promise<unknown> | undefined;
  /** Lets the next kind go. */
  pass(): void;
}

/** For each device, its turn to be switched off. One that is slow or silent holds up the next only as a healthy one could. */
export function offOrder<Device extends Reachable>(
  devices: readonly Device[],
  clock: Clock,
  startsInMs = 0,
): Map<Device, Turn> {
  const turns = new Map<Device, Turn>();
  const stages = ORDER.map((kind) => devices.filter(({ model }) => model.kind === kind)).filter(
    ({ length }) => length > 0,
  );
  let ready: Turn["ready"];
  for (const [index, stage] of stages.entries()) {
    const passed = stage.map((device) => new Promise<void>((pass) => turns.set(device, { ready, pass })));
    if (index === stages.length - 1) break;
    const paceMs = Math.max(...stage.map((device) => device.paceMs ?? device.model.rules(device).paceMs));
    const limitMs = (index === 0 ? startsInMs : 0) + 2 * paceMs + EXCHANGES_MS;
    ready = Promise.resolve(ready).then(() => within(clock, limitMs, Promise.all(passed)));
  }
  return turns;
}
