import { PRESSURE_UNITS } from "../../instruments/settings.js";
import {
  AGREES_WITH_PANEL,
  type Assumption,
  byHand,
  judged,
  notTried,
  READS_IN_SCALE,
} from "../../instruments/trials/assumption.js";
import { RESPONSE_TIMES_MS } from "./settings.js";

/** Below this, a count in another unit could not be told from drift. */
const LEAST_PASCALS = 20;

const UNIT_IS_FOR_DISPLAY: Assumption = {
  claim: "The unit setting changes only the display",
  otherwise: "Keep its unit at Pa.",
  writes: true,
  async check({ driver, ticket, putBack, wait }) {
    const before = Number((await driver.read(ticket)).pressure);
    if (Math.abs(before) < LEAST_PASCALS)
      return notTried(`Hold a steady pressure of ${LEAST_PASCALS} Pa or more on it.`);
    const unit = (await driver.identify(ticket)).details["Display unit"];
    const other = PRESSURE_UNITS.find((each) => (unit === "Pa" ? each === "kPa" : each === "Pa"));
    putBack(`unit ${unit}`, async (terms) => driver.configure?.({ unit }, terms));
    await driver.configure?.({ unit: other }, ticket);
    await wait(Math.max(...RESPONSE_TIMES_MS));
    const after = Number((await driver.read(ticket)).pressure);
    return judged(Math.abs(after / before - 1) < 0.25, `it counted ${before} in ${unit}, and ${after} in ${other}`);
  },
};

export function assumptionsOf(): Assumption[] {
  return [
    READS_IN_SCALE,
    AGREES_WITH_PANEL,
    UNIT_IS_FOR_DISPLAY,
    byHand(
      "A new address or baud holds at once",
      "Configure it with --address, which says whether it did. If not, cut its power for a moment, and scan.",
    ),
  ];
}
