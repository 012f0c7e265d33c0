import type { SupplyModel } from "../../instruments/instrument.js";
import { LEVELS } from "../../instruments/supply.js";
import {
  AGREES_WITH_PANEL,
  type Assumption,
  byHand,
  judged,
  READS_IN_SCALE,
} from "../../instruments/trials/assumption.js";
import { type SupplyTrial, settling, TAKES_SET_POINTS, TRIPS_AND_CLEARS } from "../../instruments/trials/supply.js";

const GROUP_0_IS_LIVE: Assumption<SupplyTrial> = {
  claim: "Group 0 holds trip levels in the scale of its set points",
  otherwise: "Do not use store, recall or protect.",
  async check({ device, driver, ticket }) {
    const { protect } = (await driver.groups?.read(0, ticket)) ?? {};
    const fits = LEVELS.every((level) => Number(protect?.[level]) <= (device.model.rating[level] ?? 0) * 1.1);
    return judged(fits, `OVP ${protect?.voltage} V, OCP ${protect?.current} A`);
  },
};

export function assumptionsOf({ model }: { model: SupplyModel }): Assumption[] {
  return [
    READS_IN_SCALE,
    GROUP_0_IS_LIVE,
    AGREES_WITH_PANEL,
    TAKES_SET_POINTS,
    ...settling(model),
    TRIPS_AND_CLEARS,
    byHand("Its output stays off at power-up", "Cut its power for a moment, and look."),
  ];
}
