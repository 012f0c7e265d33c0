import { oneOf } from "../../input/fields.js";
import { byDriver, type Family, type Probe, type Recognised } from "../family.js";
import { DPM_MODELS } from "./driver.js";
import { readFunction } from "./text-protocol.js";

const lineEnd = oneOf(["crlf", "lf"])
  .optional()
  .describe("For a DPM in the simple protocol: how a request ends. crlf by default; some units need lf.");

async function recognise(attach: () => Probe): Promise<Recognised | undefined> {
  for (const ownKeys of [{}, { lineEnd: "lf" }] as { lineEnd?: "lf" }[]) {
    const { address, ask, passesFor } = attach();
    if ((await ask(readFunction(address, 0, ownKeys.lineEnd), 0)) === "silent") continue;
    for (const model of DPM_MODELS) if (await passesFor(model, ownKeys)) return { ...ownKeys, model, name: model.name };
    return { name: "DPM8600 family", note: "Its ratings are those of no model that benchseq supports" };
  }
  return undefined;
}

export const dpm: Family = {
  id: "dpm",
  called: "a DPM",
  models: DPM_MODELS,
  benchKeys: { lineEnd: { schema: lineEnd, only: { protocol: "simple", called: "a DPM in the simple protocol" } } },
  protocol: {
    name: "simple",
    title: "simple protocol",
    highestAddress: 99,
    scanRules: { paceMs: 0, timeoutMs: 300 },
    recognise,
  },
  scan: byDriver(3, { model: DPM_MODELS[0], name: "DPM8600", note: "In Modbus it does not tell its model" }),
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
