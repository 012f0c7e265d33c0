import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

/** Answers with a fresh `Reading`. */
type Read = { do: "read"; device: string };

export const read = defineStep({
  description: "Gives a script every channel of a device.",
  keys: { device },
  compile: ({ device }, checker): Read | undefined => checker.device(device) && { do: "read", device },
  words: ({ device }) => `Read ${device}`,
  drives: "nothing",
  estimateMs: ({ device }, timing) => timing.readingMs(device),
});
