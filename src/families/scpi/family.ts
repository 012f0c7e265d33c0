import * as z from "zod";
import { quote } from "../../core/text.js";
import { anyQuantity, oneOf } from "../../input/fields.js";
import type { Family, Probe, Recognised } from "../family.js";
import { modelOf } from "./model.js";
import { BUILT_IN } from "./models.js";
import { loadProfile } from "./profile.js";
import { identityQuery, isNamed } from "./protocol.js";
import { MEASURES, type Measure, type Terms } from "./terms.js";

const channel = z
  .preprocess(
    (given) => Number(/^\s*(?:CH)?(\d+)\s*$/i.exec(String(given))?.[1] ?? Number.NaN) || given,
    z.int().min(1),
  )
  .optional()
  .describe("For a supply with several outputs: which one this device is. 1 by default.");

const measures = oneOf(Object.keys(MEASURES) as Measure[])
  .optional()
  .describe("For a meter: what it measures, which is also its channel's name. voltage by default.");

const range = anyQuantity.optional().describe('For a meter: the most that it must read, or "auto", the default.');

async function recognise(attach: () => Probe): Promise<Recognised | undefined> {
  // A unit that waits for CR LF takes the first of those for the end of the line before.
  for (const lineEnd of ["\n", "\r\n", "\r\n"]) {
    const answer = await attach().ask(identityQuery(lineEnd), 0);
    if (typeof answer !== "object") continue;
    // A variant stands after the model that also takes its name.
    const terms = BUILT_IN.findLast(({ identity }) => isNamed(answer.value, identity));
    if (!terms) return { name: quote(answer.value), note: "A SCPI profile can describe it" };
    const found = { name: terms.name, model: modelOf(terms) };
    if (terms.kind === "meter") return { ...found, parts: [{ measures: "voltage" }] };
    return terms.kind === "load"
      ? found
      : { ...found, parts: terms.outputs.map((_, index) => ({ channel: index + 1 })) };
  }
  return undefined;
}

export const scpi: Family = {
  id: "scpi",
  called: "a SCPI instrument",
  models: BUILT_IN.map((terms) => modelOf(terms)),
  modelFrom: loadProfile,
  modelOf: (terms) => modelOf(terms as Terms, true),
  benchKeys: { channel: { schema: channel }, measures: { schema: measures }, range: { schema: range } },
  protocol: {
    name: "scpi",
    title: "SCPI",
    highestAddress: 1,
    alone: true,
    scanRules: { paceMs: 110, timeoutMs: 300 },
    recognise,
  },
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
