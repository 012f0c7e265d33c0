import type { SupplyModel } from "../../instruments/instrument.js";
import { AGREES_WITH_PANEL, type Assumption, READS_IN_SCALE } from "../../instruments/trials/assumption.js";
import { settling, TAKES_SET_POINTS } from "../../instruments/trials/supply.js";

export function assumptionsOf({ model }: { model: SupplyModel }): Assumption[] {
  return [
    READS_IN_SCALE,
    AGREES_WITH_PANEL,
    {
      ...TAKES_SET_POINTS,
      claim: "It takes one command right after another, at its pace",
      otherwise: 'Set its "pace" to "550 ms" in the bench file.',
    },
    // These also show that bit 6 of its status is the output, and bit 0 is CV.
    ...settling(model),
  ];
}
