import { amount } from "../../input/fields.js";
import { byDriver, type Family, type Setting } from "../family.js";
import { MPS_MODELS } from "./driver.js";

function limit(what: string, unit: string): Setting {
  return { schema: amount(unit).optional().describe(`MPS: the ${what} that it accepts.`), argument: "quantity", unit };
}

export const mps: Family = {
  id: "mps",
  called: "an MPS",
  models: MPS_MODELS,
  settings: {
    minVoltage: limit("lowest voltage", "V"),
    maxVoltage: limit("highest voltage", "V"),
    minCurrent: limit("lowest current", "A"),
    maxCurrent: limit("highest current", "A"),
  },
  scan: byDriver(2, {
    model: MPS_MODELS[0],
    name: "MPS-200 or MPS-300S",
    note: "It does not tell its model or rating",
  }),
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
