import * as z from "zod";
import { readRegisters } from "../../protocol/modbus.js";
import type { Family, Probe, Recognised } from "../family.js";
import { DPS_MODELS, REGISTER } from "./driver.js";
import { SETTINGS } from "./settings.js";

const writeFunction = z
  .literal([6, 16, "0x06", "0x10"])
  .transform((code) => (Number(code) === 6 ? 6 : 16))
  .optional()
  .describe("For a DPS: the Modbus function that writes. 16 by default; one replacement firmware needs 6.");

async function recognise({ address, ask }: Probe): Promise<Recognised | undefined> {
  const answer = await ask(readRegisters(address, REGISTER.model, 2));
  const [code = 0, version = 0] = typeof answer === "object" ? answer.value : [];
  const model = DPS_MODELS.find((each) => each.code === code);
  if (model) return { model, name: `${model.name}, firmware ${(version / 10).toFixed(1)}` };
  if (code < 1000 || code > 9999 || version === 0 || version >= 100) return undefined;
  return { name: `DPS family, model code ${code}`, note: "benchseq does not support that model" };
}

export const dps: Family = {
  id: "dps",
  called: "a DPS",
  models: DPS_MODELS,
  benchKeys: { writeFunction: { schema: writeFunction } },
  settings: SETTINGS,
  scan: { rank: 1, recognise },
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
