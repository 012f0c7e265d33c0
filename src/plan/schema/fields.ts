// Keys that several steps share. Numbers and flags may come as text, since a prompt's answer always does.

import * as z from "zod";
import { anyQuantity, duration, label, name, oneOf, positiveDuration, value } from "../../input/fields.js";

export { flag, respellFlag } from "../../input/fields.js";

export const params = z.record(name, z.union([value, z.array(value)]));

export const onFail = oneOf(["continue", "stop"])
  .optional()
  .describe("What a failed check does to the run. Inherited from the enclosing blocks and the plan; else continue.");

export const timeout = positiveDuration.optional().describe("Taking longer than this ends the run as an error.");

export const device = z.string().describe('One of the names under "devices".');

export const text = label.describe("The words to show and record.");

export const channel = z.string().describe('A device and one of its channels: "psu.voltage".');

export const checkName = label.optional().describe("Its name in the record. The channel, if absent.");

const min = anyQuantity.optional().describe("The lowest value that passes.");
const max = anyQuantity.optional().describe("The highest value that passes.");
const nominal = anyQuantity.optional().describe("The ideal value. It needs a tolerance.");
const tolerance = anyQuantity.optional().describe('How far from nominal a value may lie: "50 mV" or "1 %".');

const limit = z.strictObject({
  min,
  max,
  nominal,
  tolerance,
  equals: value.optional().describe('The one value that passes: "CV", true, "5 V".'),
  warn: z
    .union([anyQuantity, z.strictObject({ min, max, nominal, tolerance })])
    .optional()
    .describe("An inner band, or a narrower tolerance. Outside it a value is marginal, and still passes."),
  guardBand: anyQuantity
    .optional()
    .describe("Moves each limit inward: an amount, or a percentage of nominal or of max − min."),
});

export type LimitInput = z.output<typeof limit>;

/** A limit may stand among a step's own keys, or under "limit". */
export const limitKeys = { ...limit.shape, limit: limit.optional().describe("The limit, as an object of its own.") };

const oneWatch = z.strictObject({
  name: checkName,
  channel,
  ...limitKeys,
  for: duration.optional().describe("How long a breach must last to count. Any breach counts, if absent."),
  onFail: onFail.describe("What a breach does to the run. It stops, if absent."),
});

export type WatchInput = z.output<typeof oneWatch>;

export const watch = z.array(oneWatch).optional().describe("Limits that every reading in this span must keep.");

export const watchesOnFail = onFail.describe(
  "What a breach of this step's watches does to the run. It stops, if absent.",
);
