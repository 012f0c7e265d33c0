import type { Cancellation } from "../core/cancellation.js";
import type { Identity } from "../instruments/instrument.js";
import type { Step } from "../plan/plan.js";
import type { HeldState } from "../record/events.js";
import type { Device } from "./devices/device.js";
import type { Carried } from "./devices/totals.js";
import type { Earlier } from "./judging/spans.js";
import type { Tally } from "./judging/verdict.js";
import { store } from "./steps/groups.js";

/** Where an earlier run stood when it broke off. */
export interface Resumption {
  /** The last moment in the record at which the bench was known to be powered and watched. */
  breakT: number;
  /** The plan's own clock at that moment. */
  planMs: number;
  tally: Tally;
  identities: ReadonlyMap<string, Pick<Identity, "firmware" | "details">>;
  /** In the order in which the outputs were switched on. */
  held: ReadonlyMap<string, HeldState>;
  /** The blocks that were open, outermost first. */
  blocks: readonly { step: Step; servedMs: number; tripped: boolean }[];
  /** For each step that was under way: the time that it has behind it. */
  served: ReadonlyMap<string, number>;
  /** How long the bench had been powered and unchanged. */
  settledMs: number;
  watched: Earlier;
  /** By device, for its `charge` and `energy`. */
  carried: ReadonlyMap<string, Carried>;
  /** True if the plan's steps were over, and its cleanup had begun. */
  inCleanup: boolean;
}

/** Puts groups, protection and set points back into every device, and only then switches outputs on. */
export async function restore(
  { held }: Resumption,
  devices: ReadonlyMap<string, Device>,
  stop: Cancellation,
): Promise<void> {
  const outputs = [...held].flatMap(([name, state]) => {
    const { control, supply } = devices.get(name) ?? {};
    return control ? [{ name, control, supply, state }] : [];
  });
  await Promise.all(
    outputs.map(async ({ name, control, supply, state }) => {
      for (const [group, contents] of Object.entries(state.groups)) {
        if (supply) await store(supply, { do: "store", device: name, group: Number(group), ...contents }, stop);
      }
      await control.prepare(state, stop);
    }),
  );
  for (const { control, state } of outputs) {
    // A trip that the plan was waiting for may have come during the break.
    if (state.output && control.supervisor.trips === 0) await control.switchOnAgain(state, stop);
  }
}
