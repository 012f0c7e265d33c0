import * as z from "zod";
import { parseDuration } from "../../core/duration.js";
import { invalidInput } from "../../core/errors.js";
import type { Quantity } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import { amount, anyQuantity, oneOf, parsedBy, wholeNumber } from "../../input/fields.js";
import { MAX_BACKLIGHT, PRESSURE_UNITS, RESPONSE_TIMES_MS, type Settings } from "../../instruments/settings.js";
import { flag } from "./fields.js";

function parseResponseTime(given: Quantity): Settings["responseTime"] {
  if (/^switch$/i.test(String(given))) return "switch";
  const wantedMs = parseDuration(given);
  const known = RESPONSE_TIMES_MS.find((timeMs) => timeMs === wantedMs);
  if (known) return known;
  const choices = RESPONSE_TIMES_MS.map((timeMs) => `"${timeMs / 1000} s"`).join(", ");
  throw invalidInput(`A DP1 has no response time of ${quote(given)}. Use ${choices} or "switch".`);
}

/** What a plan's `configure` can change: every setting but those that would cut the link. */
export const settingKeys = {
  keyLock: flag.optional().describe("DPS: locks the panel's keys."),
  backlight: wholeNumber(0, MAX_BACKLIGHT).optional().describe("DPS: the display's brightness."),
  onAtPowerUp: flag.optional().describe("DPS: whether the output comes on when the supply gets power."),
  unit: oneOf(PRESSURE_UNITS).optional().describe("DP1: the unit on its display. Readings stay in pascals."),
  responseTime: anyQuantity
    .transform(parsedBy(parseResponseTime))
    .optional()
    .describe('DP1: "0.5 s", "1 s", "2 s", "4 s", or "switch" to follow its DIP switch.'),
  minVoltage: amount("V").optional().describe("MPS: the lowest voltage that it accepts."),
  maxVoltage: amount("V").optional().describe("MPS: the highest voltage that it accepts."),
  minCurrent: amount("A").optional().describe("MPS: the lowest current that it accepts."),
  maxCurrent: amount("A").optional().describe("MPS: the highest current that it accepts."),
};

/** Known only so that it can be refused with a reason. */
export const linkSetting = z
  .never({ error: "Changing this would cut the link in the middle of the run. Use `benchseq configure`." })
  .optional();

export const SETTING_UNITS: Record<string, string> = {
  minVoltage: "V",
  maxVoltage: "V",
  minCurrent: "A",
  maxCurrent: "A",
};
