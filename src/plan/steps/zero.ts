import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type Zero = { do: "zero"; device: string };

export const zero = defineStep({
  description: "Takes a DP1's present pressure as zero.",
  keys: { device },
  compile({ device }, checker): Zero | undefined {
    const model = checker.device(device)?.model;
    if (!model) return undefined;
    if (model.family === "dp1") return { do: "zero", device };
    return checker.flag(["device"], `${device}, a ${model.name}, cannot be zeroed. Only a DP1 can.`);
  },
  words: ({ device }) => `Zero ${device}`,
  drives: "nothing",
  estimateMs: ({ device }, timing) => 3 * timing.requestMs(device),
});
