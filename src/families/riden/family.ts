import type { Family, Probe, Recognised } from "../family.js";
import { firmwareIn, RIDEN_MODELS, readIdentity } from "./driver.js";
import { rowWithId } from "./models.js";

async function recognise({ address, ask }: Probe): Promise<Recognised | undefined> {
  const answer = await ask(readIdentity(address));
  const words = typeof answer === "object" ? answer.value : [];
  const [id = 0] = words;
  const model = RIDEN_MODELS.find(({ name }) => name === rowWithId(id)?.name);
  if (model) return { model, name: `${model.name}, firmware ${firmwareIn(words)}` };
  if (id < 60000 || id > 60999) return undefined;
  return { name: `RD60xx family, id ${id}`, note: "benchseq does not support that model" };
}

export const riden: Family = {
  id: "riden",
  called: "an RD60xx",
  models: RIDEN_MODELS,
  // Before the DPS, whose model code lies where this family has its measured current.
  scan: { rank: 0, recognise },
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
