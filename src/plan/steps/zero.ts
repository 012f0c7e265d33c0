import { MODELS } from "../../families/list.js";
import { totalChannels } from "../../instruments/totals.js";
import { device } from "../schema/fields.js";
import { defineStep } from "./contract.js";

type Zero = { do: "zero"; device: string };

const able = MODELS.flatMap(({ name, canZero }) => (canZero ? [name] : [])).join(" or ");

export const zero = defineStep({
  description: `Restarts the charge and energy of a supply or a load, or takes a ${able}'s present pressure as zero.`,
  keys: { device },
  compile({ device }, checker): Zero | undefined {
    const model = checker.device(device)?.model;
    if (!model) return undefined;
    const totals = totalChannels(model).length > 0;
    if (totals) checker.total(device);
    if (model.canZero || totals) return { do: "zero", device };
    return checker.flag(
      ["device"],
      `${device}, a ${model.name}, cannot be zeroed. Only a supply, a load or a ${able} can.`,
    );
  },
  words: ({ device }) => `Zero ${device}`,
  drives: "nothing",
  estimateMs: ({ device }, timing) => 3 * timing.requestMs(device),
});
