import { AGREES_WITH_PANEL, type Assumption, READS_IN_SCALE } from "../../instruments/trials/assumption.js";

export function assumptionsOf(): Assumption[] {
  const claim = "It has the registers of its profile, and each has a value";
  return [{ ...READS_IN_SCALE, claim, otherwise: "Correct the profile, or a copy of it." }, AGREES_WITH_PANEL];
}
