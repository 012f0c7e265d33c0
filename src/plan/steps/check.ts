import * as z from "zod";
import { isNumeric } from "../../core/channel.js";
import { value, wholeNumber } from "../../input/fields.js";
import { criterion } from "../compile/judging.js";
import { readText } from "../compile/text-value.js";
import type { Criterion } from "../criteria.js";
import { channel, checkName, limitKeys, onFail } from "../schema/fields.js";
import { defineStep } from "./contract.js";
import { type Judge, judge } from "./judge.js";

/** Answers with a `CheckAnswer`. `average` is 1 or more. */
type Check = { do: "check"; average: number; retries: number } & Criterion;

export const check = defineStep({
  description: "Judges a fresh reading, or a value.",
  keys: {
    name: checkName,
    channel: channel.optional().describe('A device and one of its channels: "psu.voltage".'),
    value: value.optional().describe('In place of a channel: a variable, such as "${version}".'),
    unit: z.string().optional().describe("For a value: the unit that a bare number is in."),
    ...limitKeys,
    average: wholeNumber(1, 10_000).optional().describe("Judges the mean of this many readings."),
    retries: wholeNumber(0, 1000).optional().describe("How often to try again. Every attempt is recorded."),
    onFail,
  },
  compile(input, checker): Check | Judge | undefined {
    const { channel, value, average = 1, retries = 0 } = input;
    const misplaced = value === undefined ? (["unit"] as const) : (["channel", "average", "retries"] as const);
    for (const key of misplaced.filter((each) => input[each] !== undefined)) {
      checker.flag(
        [key],
        `"${key}" is not for a check ${value === undefined ? "without" : "of"} a "value". Remove it.`,
      );
    }
    if (value !== undefined) {
      const read = typeof value === "string" ? readText(value, input.limit ?? input, input.unit) : {};
      return judge.compile(
        { ...input, name: input.name || checker.variableAt("value") || "value", value, ...read },
        checker,
      );
    }
    if (channel === undefined) return checker.lack([], '"channel" is missing. Add it, or a "value" to judge.');
    const judged = criterion({ ...input, channel }, checker.around.onFail, checker, []);
    if (judged && average > 1 && !isNumeric(judged.channel)) {
      checker.flag(["average"], `${input.channel} is not a number, so it has no mean. Remove "average".`);
    }
    return judged && { do: "check", ...judged, average, retries };
  },
  words: ({ name, channel, value }) => (name ? `Check: ${name}` : `Check ${channel ?? value}`),
  drives: "nothing",
  estimateMs: (command, timing) => (command.do === "check" ? timing.meanMs(command.device, command.average) : 0),
  keepsReadings: true,
});
