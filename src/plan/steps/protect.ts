import type { ProtectionSetting } from "../../instruments/instrument.js";
import { PROTECTIONS, TRIP_OF, UNIT_OF } from "../../instruments/supply.js";
import { amountWords, protectionKeys, protectionOf } from "../compile/levels.js";
import { device, flag, respellFlag } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type Protect = { do: "protect"; device: string; protect: ProtectionSetting; clear: boolean };

export const protect = defineStep({
  description: "Sets a supply's own protection.",
  keys: { device, ...protectionKeys, clear: flag.optional().describe("Clears a trip.") },
  compile(input, checker): Protect | undefined {
    const { device, clear = false } = input;
    if ((input.voltage ?? input.current ?? input.power ?? input.clear) === undefined) {
      checker.lack([], 'This protects nothing. Give "voltage", "current", "power" or "clear".');
    }
    const supply = checker.supply(device);
    if (!supply) return undefined;
    if (clear && supply.model.protections.length === 0) {
      checker.flag(["clear"], `${device}, a ${supply.model.name}, has no protection to clear. Remove this.`);
    }
    return { do: "protect", device, protect: protectionOf(input, supply, checker, []), clear };
  },
  words(step) {
    const given = PROTECTIONS.filter((kind) => step[kind] !== undefined);
    const values = given.map((kind) => `${TRIP_OF[kind]} ${amountWords(step[kind], UNIT_OF[kind])}`);
    return `Protect ${step.device}: ${(respellFlag(step.clear) ? [...values, "clear the trip"] : values).join(", ")}`;
  },
  drives: "other state",
  follow({ protect }, supply) {
    for (const kind of PROTECTIONS) if (protect[kind]) supply.protections.add(kind);
    return undefined;
  },
  estimateMs: ({ device }, timing) => 3 * timing.requestMs(device),
});
