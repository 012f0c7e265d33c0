import * as z from "zod";
import { TRIPS } from "../../core/channel.js";
import { label, oneOf } from "../../input/fields.js";
import type { DeviceSpec } from "../../instruments/instrument.js";
import { blockKeys, compileBlock } from "../compile/blocks.js";
import type { Checker } from "../compile/checker.js";
import type { ExpectedTrip } from "../criteria.js";
import { device, flag } from "../schema/fields.js";
import { defineBlock } from "./contract.js";

const trip = oneOf(TRIPS);

export const section = defineBlock({
  description: "Groups steps under a heading in the report.",
  keys: {
    name: label.describe("The heading."),
    expectTrip: z
      .union([
        flag,
        trip,
        z.strictObject({ device: device.optional(), protection: trip.optional().describe("Which one.") }),
      ])
      .optional()
      .describe('A protection must trip in this section: true, "OCP", or { device, protection }.'),
    ...blockKeys,
  },
  holdsSteps: true,
  compile(input, checker) {
    const opened = compileBlock({ kind: "section", name: input.name }, input, checker);
    const { expectTrip } = input;
    if (!opened || !expectTrip) return opened;
    const wanted = typeof expectTrip === "string" ? { protection: expectTrip } : expectTrip === true ? {} : expectTrip;
    checkTrip(wanted, checker);
    return { ...opened, enter: { ...opened.enter, expectTrip: { ...wanted, onFail: opened.onFail } } };
  },
  words: ({ name }) => String(name),
});

function checkTrip({ device, protection }: Omit<ExpectedTrip, "onFail">, checker: Checker): void {
  const suspects = device ? [checker.supply(device, ["expectTrip", "device"])] : [...checker.around.devices.values()];
  const couldTrip = (suspect: DeviceSpec | null | undefined): boolean => {
    if (!suspect) return true;
    const channel = suspect.model.channels.find(({ name }) => name === "protection");
    return channel?.kind === "state" && (!protection || channel.states.includes(protection));
  };
  if (suspects.some(couldTrip)) return;
  const who = device ? `${device} has no` : "No supply of this plan has";
  const message = `${who} ${protection ?? "protection"} on this bench, so the trip could never come. Use another supply.`;
  checker.flag(["expectTrip"], message);
}
