import * as z from "zod";
import { formatDuration, parseDuration } from "../../core/duration.js";
import { invalidInput } from "../../core/errors.js";
import type { Quantity } from "../../core/quantity.js";
import { quote } from "../../core/text.js";
import { anyQuantity, oneOf, parsedBy, wholeNumber } from "../../input/fields.js";
import { PRESSURE_UNITS } from "../../instruments/settings.js";
import type { Setting } from "../family.js";

/** In the order of their registers' codes, which count from 1. */
export const RESPONSE_TIMES_MS = [500, 1000, 2000, 4000] as const;
export const BAUDS = [9600, 19200] as const;

export const HIGHEST_ADDRESS = 255;

function parseResponseTime(given: Quantity): number | "switch" {
  if (/^switch$/i.test(String(given))) return "switch";
  const wantedMs = parseDuration(given);
  const known = RESPONSE_TIMES_MS.find((timeMs) => timeMs === wantedMs);
  if (known) return known;
  const choices = RESPONSE_TIMES_MS.map((timeMs) => `"${timeMs / 1000} s"`).join(", ");
  throw invalidInput(`A DP1 has no response time of ${quote(given)}. Use ${choices} or "switch".`);
}

export const SETTINGS = {
  unit: {
    schema: oneOf(PRESSURE_UNITS).optional().describe("DP1: the unit on its display. Readings stay in pascals."),
    argument: "unit",
    help: "DP1: what it displays: Pa, mmH2O, mbar, inWG, mmHg, daPa, kPa or hPa",
  },
  responseTime: {
    schema: anyQuantity
      .transform(parsedBy(parseResponseTime))
      .optional()
      .describe('DP1: "0.5 s", "1 s", "2 s", "4 s", or "switch" to follow its DIP switch.'),
    argument: "time",
    help: "DP1: 0.5s, 1s, 2s, 4s, or switch to follow its DIP switch",
    showNumber: formatDuration,
  },
  baud: {
    schema: z.preprocess((given) => Number(given) || given, z.literal([...BAUDS, "switch"])).optional(),
    argument: "rate",
    help: "DP1: 9600, 19200 or switch",
  },
  address: { schema: wholeNumber(1, HIGHEST_ADDRESS).optional(), argument: "1-255", help: "DP1: its new address" },
} satisfies Record<string, Setting>;
