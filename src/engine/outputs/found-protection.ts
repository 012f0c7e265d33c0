import { formatQuantity } from "../../core/quantity.js";
import type { Levels, Protection, ProtectionSetting } from "../../instruments/instrument.js";
import { PROTECTIONS, TRIP_OF, UNIT_OF } from "../../instruments/supply.js";

/** Protection that a supply held before the run. It stays in force until the plan sets its own. */
export class FoundProtection {
  readonly #device: string;
  readonly #levels: Protection;
  readonly #named = new Set<keyof Protection>();

  constructor(device: string, levels: Protection = {}) {
    this.#device = device;
    // Zero is taken for a level that was never set.
    this.#levels = Object.fromEntries(Object.entries(levels).filter(([, level]) => level > 0));
  }

  replacedBy(own: ProtectionSetting = {}): void {
    for (const kind of PROTECTIONS) if (own[kind] !== undefined) delete this.#levels[kind];
  }

  /** Words for each protection that `wanted` runs into, once. */
  inTheWayOf(wanted: Protection): string[] {
    return PROTECTIONS.flatMap((kind) => {
      const found = this.#levels[kind];
      const reached = wanted[kind] ?? 0;
      if (found === undefined || reached < found || this.#named.has(kind)) return [];
      this.#named.add(kind);
      const show = (value: number): string => formatQuantity(value, UNIT_OF[kind]);
      return (
        `${this.#device} holds an ${TRIP_OF[kind]} of ${show(found)} from before the run, and the plan ` +
        `${kind === "voltage" ? "goes to" : "allows"} ${show(reached)}, so a good unit may trip it. ` +
        `Add a protect step that sets "${kind}" to a level, or to "off".`
      );
    });
  }

  /** True if the plan's own voltage trips it, whatever is connected. */
  causes(trip: string, { voltage = 0 }: Levels): boolean {
    return trip === TRIP_OF.voltage && voltage > (this.#levels.voltage ?? Infinity);
  }
}
