import type { Cancellation } from "../core/cancellation.js";
import { sleep } from "../core/clock.js";
import { relaxedClock } from "../core/real-clock.js";
import type { Slot } from "./slot.js";

const PATROL_EVERY_MS = 1000;
/** Asking a dead device takes line time from the units that run. */
const PATROLS_BESIDE_A_RUN = 15;

export interface Patrolled {
  /** True while any slot runs a unit. */
  isBusy(): boolean;
  say(text: string): void;
  changed(mended: boolean): void;
}

/** Sees to it that a slot with no unit is off, and says when it breaks or is mended. Rejects when `life` ends. */
export async function patrol(slot: Slot, station: Patrolled, life: Cancellation): Promise<void> {
  const { fixture, name } = slot;
  const where = name === null ? "" : `Slot ${name}: `;
  let told: string | undefined;
  for (let round = 0; ; round++) {
    const crowded = fixture.problem !== undefined && station.isBusy();
    if (slot.running === null && (!crowded || round % PATROLS_BESIDE_A_RUN === 0)) await fixture.look();
    const { problem, unsafe } = fixture;
    if (problem !== told) {
      const warning = unsafe ? "AN OUTPUT MAY BE ON. " : "";
      if (problem === undefined || told === undefined) station.say(where + warning + (problem ?? "Ready again."));
      told = problem;
      station.changed(problem === undefined);
    }
    await sleep(relaxedClock, PATROL_EVERY_MS, life);
  }
}
