import { duration, positiveDuration } from "../../input/fields.js";
import { compileWatches, criterion } from "../compile/judging.js";
import type { Criterion, Watch } from "../criteria.js";
import { channel, checkName, limitKeys, onFail, watch } from "../schema/fields.js";
import { defineStep } from "./contract.js";

/** Answers with a `CheckAnswer`. */
type Until = { do: "until"; stableForMs: number; timeoutMs: number; watch: Watch[] } & Criterion;

export const until = defineStep({
  description: "Waits for a limit to hold.",
  keys: {
    name: checkName,
    channel,
    ...limitKeys,
    stableFor: duration.optional().describe("How long the limit must hold without a break."),
    timeout: positiveDuration.describe("Waiting longer than this is a failed check."),
    watch,
    onFail,
  },
  ifMissing: { timeout: "a unit that never gets there would stay powered for ever. Add the longest wait." },
  compile(input, checker): Until | undefined {
    const { stableFor: stableForMs = 0, timeout: timeoutMs } = input;
    if (stableForMs >= timeoutMs) {
      checker.flag(["stableFor"], 'The limit could never hold this long before the timeout. Lengthen "timeout".');
    }
    const judged = criterion(input, checker.around.onFail, checker, []);
    const watch = compileWatches(input.watch, checker);
    return judged && { do: "until", ...judged, stableForMs, timeoutMs, watch };
  },
  words: ({ name, channel }) => (name ? `Wait for: ${name}` : `Wait for ${channel}`),
  drives: "nothing",
  estimateMs: ({ device, stableForMs }, timing) => stableForMs + timing.readingMs(device),
});
