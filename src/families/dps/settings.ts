import { flag, wholeNumber } from "../../input/fields.js";
import { MAX_BACKLIGHT } from "../../instruments/settings.js";
import type { Setting } from "../family.js";

export const SETTINGS = {
  keyLock: {
    schema: flag.optional().describe("DPS: locks the panel's keys."),
    argument: "on|off",
    help: "DPS: lock the panel's keys",
  },
  backlight: {
    schema: wholeNumber(0, MAX_BACKLIGHT).optional().describe("DPS: the display's brightness."),
    argument: "0-5",
  },
  onAtPowerUp: {
    schema: flag.optional().describe("DPS: whether the output comes on when the supply gets power."),
    argument: "on|off",
  },
} satisfies Record<string, Setting>;
