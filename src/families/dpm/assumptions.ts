import type { SupplyModel } from "../../instruments/instrument.js";
import { AGREES_WITH_PANEL, type Assumption, byHand, READS_IN_SCALE } from "../../instruments/trials/assumption.js";
import { settling, TAKES_SET_POINTS } from "../../instruments/trials/supply.js";

export function assumptionsOf(device: { model: SupplyModel; protocol: string; lineEnd?: string }): Assumption[] {
  const { model, protocol, lineEnd = "crlf" } = device;
  const inText = {
    claim: `It takes set points in requests that end in ${lineEnd}, to their last digit`,
    otherwise: `Set its "lineEnd" to "${lineEnd === "lf" ? "crlf" : "lf"}" in the bench file.`,
  };
  return [
    READS_IN_SCALE,
    AGREES_WITH_PANEL,
    { ...TAKES_SET_POINTS, ...(protocol === "simple" && inText) },
    ...settling(model),
    byHand("Its output stays off at power-up", "Cut its power for a moment, and look."),
  ];
}
