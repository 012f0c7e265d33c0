import type { Reachable } from "../../bench/open-bench.js";
import { type Clock, sleep, within } from "../../core/clock.js";

/** A load would drag a falling supply about, and a relay that opens under load arcs. */
const ORDER = ["load", "supply", "relays"];

/** What a healthy device needs to be asked who it is and switched off, on top of two of its paces. */
const EXCHANGES_MS = 300;

export interface Turn {
  /** Undefined if nothing comes before it. */
  ready: Promise<unknown> | undefined;
  /** Lets the next kind go, now or after a while. */
  pass(afterMs?: number): void;
  /** For a device that must first say who it is: true once it has begun to. That earns it the same time again. */
  isAnswering?(): boolean;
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
    if (index === stages.length - 1) {
      for (const device of stage) turns.set(device, { ready, pass: () => undefined });
      break;
    }
    const passed = Promise.all(
      stage.map(async (device) => {
        const afterMs = await new Promise<number | undefined>((pass) => turns.set(device, { ready, pass }));
        if (afterMs) await sleep(clock, afterMs);
      }),
    );
    const paceMs = Math.max(...stage.map((device) => device.paceMs ?? device.model.rules(device).paceMs));
    const limitMs = 2 * paceMs + EXCHANGES_MS;
    ready = Promise.resolve(ready).then(async () => {
      await within(clock, (index === 0 ? startsInMs : 0) + limitMs, passed);
      if (stage.some((device) => turns.get(device)?.isAnswering?.())) await within(clock, limitMs, passed);
    });
  }
  return turns;
}
