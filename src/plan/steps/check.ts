import { isNumeric } from "../../core/channel.js";
import { wholeNumber } from "../../input/fields.js";
import { criterion } from "../compile/judging.js";
import type { Criterion } from "../criteria.js";
import { channel, checkName, limitKeys, onFail } from "../schema/fields.js";
import { defineStep } from "./contract.js";

/** Answers with a `CheckAnswer`. `average` is 1 or more. */
type Check = { do: "check"; average: number; retries: number } & Criterion;

export const check = defineStep({
  description: "Judges a fresh reading.",
  keys: {
    name: checkName,
    channel,
    ...limitKeys,
    average: wholeNumber(1, 10_000).optional().describe("Judges the mean of this many readings."),
    retries: wholeNumber(0, 1000).optional().describe("How often to try again. Every attempt is recorded."),
    onFail,
  },
  compile(input, checker): Check | undefined {
    const { average = 1, retries = 0 } = input;
    const judged = criterion(input, checker.around.onFail, checker, []);
    if (judged && average > 1 && !isNumeric(judged.channel)) {
      checker.flag(["average"], `${input.channel} is not a number, so it has no mean. Remove "average".`);
    }
    return judged && { do: "check", ...judged, average, retries };
  },
  words: ({ name, channel }) => (name ? `Check: ${name}` : `Check ${channel}`),
  drives: "nothing",
  estimateMs: ({ device, average }, timing) => timing.meanMs(device, average),
  keepsReadings: true,
});
