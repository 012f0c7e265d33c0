import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

/** Answers with a fresh `Reading`. */
type Read = { do: "read"; device: string };

export const read = defineStep({
  description: "Gives a script every channel of a device.",
  keys: { device },
  compile({ device }, checker): Read | undefined {
    const kind = checker.device(device)?.model.kind;
    if (kind === "console") return checker.flag([], `${device} is a console, which has no channels. Use ask.`);
    return kind && { do: "read", device };
  },
  words: ({ device }) => `Read ${device}`,
  drives: "nothing",
  estimateMs: ({ device }, timing) => timing.readingMs(device),
});
