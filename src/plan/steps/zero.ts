import { MODELS } from "../../families/list.js";
import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type Zero = { do: "zero"; device: string };

const able = MODELS.flatMap(({ name, canZero }) => (canZero ? [name] : [])).join(" or ");

export const zero = defineStep({
  description: `Takes a ${able}'s present pressure as zero.`,
  keys: { device },
  compile({ device }, checker): Zero | undefined {
    const model = checker.device(device)?.model;
    if (!model) return undefined;
    if (model.canZero) return { do: "zero", device };
    return checker.flag(["device"], `${device}, a ${model.name}, cannot be zeroed. Only a ${able} can.`);
  },
  words: ({ device }) => `Zero ${device}`,
  drives: "nothing",
  estimateMs: ({ device }, timing) => 3 * timing.requestMs(device),
});
