// What a plan says of itself: everything but its steps.
import * as z from "zod";
import { parseDuration } from "../../core/duration.js";
import { invalidInput, messageOf } from "../../core/errors.js";
import type { Quantity } from "../../core/quantity.js";
import { anyQuantity, label, name, oneOf, parsedBy, positiveDuration, schemaKey } from "../../input/fields.js";
import { onFail, params, timeout, watch } from "./fields.js";

function parseSampling(given: Quantity): number | null {
  if (/^fastest$/i.test(String(given))) return 0;
  return /^off$/i.test(String(given)) ? null : parseDuration(given);
}

function wholeMatch(pattern: string): RegExp {
  try {
    return new RegExp(`^(?:${new RegExp(pattern).source})$`);
  } catch (error) {
    throw invalidInput(`${messageOf(error)}. Correct the pattern.`);
  }
}

const sampling = anyQuantity.transform(parsedBy(parseSampling));

/** Without these two, nothing else in a plan can be checked. */
export const declarations = z.object({
  devices: z
    .record(name, oneOf(["supply", "pressure", "sensor", "load", "meter", "relays", "console"]))
    .default({})
    .describe("The bench's devices that the plan uses, and what each must be."),
  params: params.default({}).describe('Defaults for values used as "${name}". Change them with --param.'),
});

export type Declarations = z.output<typeof declarations>;

export const header = z.strictObject({
  $schema: schemaKey,
  name: label.optional().describe("The plan's name in the record. The file's name, if absent."),
  version: label.optional().describe("The plan's version, for the record."),
  description: z.string().optional().describe("What the plan tests, for the record."),
  dut: z
    .strictObject({
      pattern: z
        .string()
        .transform(parsedBy(wholeMatch))
        .optional()
        .describe('A regular expression for the whole of it: "SN-\\\\d{4}".'),
    })
    .optional()
    .describe("What a unit's serial number looks like."),
  ...declarations.shape,
  sample: z
    .union([sampling, z.record(z.string(), sampling)])
    .optional()
    .describe('How often to record readings: a duration, "fastest" or "off", for all devices or by name. 1 s.'),
  watch,
  onFail,
  timeout,
  cleanupTimeout: positiveDuration.optional().describe("How long the cleanup may take. 60 s, if absent."),
});

const stepList = z.array(z.unknown());

export const jsonHeader = header.extend({
  steps: stepList.describe("What to do, in order."),
  cleanup: stepList.optional().describe("Steps that run after a pass or a fail, before the outputs go off."),
});

export const scriptHeader = header.extend({ run: z.unknown(), cleanup: z.unknown().optional() });
