import { quote } from "../../core/text.js";
import type { Family, Probe, Recognised } from "../family.js";
import { KORAD_MODELS, modelCalled } from "./driver.js";
import { IDENTITY } from "./protocol.js";

async function recognise(attach: () => Probe): Promise<Recognised | undefined> {
  const answer = await attach().ask(IDENTITY, 0);
  if (typeof answer !== "object") return undefined;
  const model = modelCalled(answer.value);
  return model
    ? { name: model.name, model }
    : { name: quote(answer.value), note: "It is no KA3005P or rebadge of one" };
}

export const korad: Family = {
  id: "korad",
  called: "a KA3005P",
  models: KORAD_MODELS,
  protocol: {
    name: "korad",
    title: "Korad protocol",
    highestAddress: 1,
    alone: true,
    scanRules: { paceMs: 90, timeoutMs: 300 },
    recognise,
  },
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
