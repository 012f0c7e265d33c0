// The shape of each step, before anything is known of the bench.
import * as z from "zod";
import { TRIPS } from "../../core/channel.js";
import {
  amount,
  amountOrOff,
  anyQuantity,
  duration,
  label,
  name,
  oneOf,
  positiveDuration,
  value,
  wholeNumber,
} from "../../input/fields.js";
import { GROUP_COUNT } from "../../instruments/supply.js";
import { channel, checkName, flag, limitKeys, onFail, params, timeout, watch } from "./fields.js";
import { linkSetting, settingKeys } from "./settings.js";

export const MAX_ROUNDS = 1_000_000_000;

const device = z.string().describe('One of the names under "devices".');
/** A DPS's panel calls its groups M0 to M9. */
const respellGroup = (given: unknown): unknown =>
  typeof given === "string" ? given.replace(/^m(?=\d+$)/i, "") : given;
const group = z.preprocess(respellGroup, wholeNumber(0, GROUP_COUNT - 1)).describe("The memory group.");
const output = flag.optional().describe("Switches the output: off before anything else, on after everything else.");
const text = label.describe("The words to show and record.");

const levelKeys = {
  voltage: amount("V").optional().describe('The voltage set point: "12 V".'),
  current: amount("A").optional().describe('The current limit: "500 mA".'),
};

const protectionKeys = {
  voltage: amountOrOff("V").optional().describe('The supply trips above this voltage (OVP), or "off".'),
  current: amountOrOff("A").optional().describe('The supply trips above this current (OCP), or "off".'),
  power: amountOrOff("W").optional().describe('The supply trips above this power (OPP), or "off".'),
};

const blockKeys = { watch, timeout, onFail };
const blockName = label.optional().describe("Its name in the record.");
const watchesOnFail = onFail.describe("What a breach of this step's watches does to the run. It stops, if absent.");
const trip = oneOf(TRIPS);

/** Any step may have these. */
export const remarks = z.object({
  name: label.optional().describe("Stands for the step in the outline and the record."),
  description: z.string().optional().describe("For whoever reads the plan."),
});

/** Each step's keys but "do", "steps" and the remarks. */
export const STEPS = {
  set: z.strictObject({ device, ...levelKeys, output }).describe("Sets a supply, and reads it back."),
  ramp: z
    .strictObject({
      channel: z.string().describe('A supply\'s voltage or current: "psu.voltage".'),
      from: anyQuantity.optional().describe("Where it starts. What the plan last set, or else zero, if absent."),
      to: anyQuantity.describe("Where it ends."),
      over: positiveDuration.optional().describe("How long it takes. Give this or a rate."),
      rate: z.string().optional().describe('How fast it moves: "2 V/s".'),
      step: anyQuantity.optional().describe("The height of a stair. Every stair is written."),
      watch,
      onFail: watchesOnFail,
    })
    .describe("Moves a set point with the clock."),
  dwell: z
    .strictObject({ for: duration.describe('How long: "90 s", "1 h 30 min".'), watch, onFail: watchesOnFail })
    .describe("Waits, while sampling and watches go on."),
  check: z
    .strictObject({
      name: checkName,
      channel,
      ...limitKeys,
      average: wholeNumber(1, 10_000).optional().describe("Judges the mean of this many readings."),
      retries: wholeNumber(0, 1000).optional().describe("How often to try again. Every attempt is recorded."),
      onFail,
    })
    .describe("Judges a fresh reading."),
  until: z
    .strictObject({
      name: checkName,
      channel,
      ...limitKeys,
      stableFor: duration.optional().describe("How long the limit must hold without a break."),
      timeout: positiveDuration.describe("Waiting longer than this is a failed check."),
      watch,
      onFail,
    })
    .describe("Waits for a limit to hold."),
  protect: z
    .strictObject({ device, ...protectionKeys, clear: flag.optional().describe("Clears a trip.") })
    .describe("Sets a supply's own protection."),
  store: z
    .strictObject({
      device,
      group,
      ...levelKeys,
      protect: z.strictObject(protectionKeys).optional().describe("The group's protection values."),
    })
    .describe("Fills a memory group."),
  recall: z.strictObject({ device, group, output }).describe("Applies a memory group."),
  configure: z
    .strictObject({ device, ...settingKeys, baud: linkSetting, address: linkSetting })
    .describe("Changes an instrument's settings."),
  zero: z.strictObject({ device }).describe("Takes a DP1's present pressure as zero."),
  section: z
    .strictObject({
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
    })
    .describe("Groups steps under a heading in the report."),
  repeat: z
    .strictObject({
      name: blockName,
      times: wholeNumber(0, MAX_ROUNDS).optional().describe("The number of rounds."),
      for: positiveDuration.optional().describe("Begins new rounds for this long. The last round is finished."),
      ...blockKeys,
    })
    .describe("Runs its steps again and again."),
  sweep: z
    .strictObject({
      name: blockName,
      as: name.describe('The variable that holds each value: "volts" is used as "${volts}".'),
      values: z.array(value).min(1).optional().describe("The values, in order. Give these, or from, to and by."),
      from: anyQuantity.optional().describe("The first value."),
      to: anyQuantity.optional().describe("The last value, if a whole number of steps reaches it."),
      by: anyQuantity.optional().describe("The step between values."),
      ...blockKeys,
    })
    .describe("Runs its steps once for each value."),
  parallel: z
    .strictObject({ name: blockName, ...blockKeys })
    .describe("Runs each of its steps at the same time. Two may not drive the same supply."),
  include: z
    .strictObject({
      plan: z.string().describe("The other plan's file, relative to this one."),
      params: params.optional().describe("Values for its params."),
      ...blockKeys,
    })
    .describe("Runs another plan on this plan's devices."),
  prompt: z
    .strictObject({
      text,
      as: name.optional().describe("The variable that holds the answer for the rest of the plan."),
      default: value.transform(String).optional().describe("The answer if nobody gives one."),
      timeout: positiveDuration.optional().describe("How long to wait for an answer."),
    })
    .describe("Asks the operator."),
  note: z.strictObject({ text }).describe("Puts a line in the record."),
};

/** A script also has calls that give it values, and judge its own. */
export const CALLS = {
  ...STEPS,
  read: z.strictObject({ device }),
  judge: z.strictObject({
    name: label,
    value: value.nullable(),
    detail: z.string().optional(),
    unit: z.string().optional(),
    ...limitKeys,
    onFail,
  }),
};

export type StepName = keyof typeof CALLS;
export type StepInput<Name extends StepName> = z.output<(typeof CALLS)[Name]>;

/** A step as its plan gave it, without inner steps. */
export type Given = { do: StepName } & Record<string, unknown>;

/** True if the step's name is more than a remark: it names a check or a block. */
export function usesName(step: StepName): boolean {
  return "name" in CALLS[step].shape;
}

export function holdsSteps(step: unknown): boolean {
  return step === "section" || step === "repeat" || step === "sweep" || step === "parallel";
}
