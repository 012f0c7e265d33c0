import type { SensorModel } from "../../instruments/instrument.js";
import type { Family } from "../family.js";

/** It is never identified or read. An `ask` step has its line, through instruments/console.ts. */
const model: SensorModel = {
  name: "console",
  family: "unitPort",
  kind: "console",
  channels: [],
  settings: [],
  protocols: ["plain text"],
  rules: () => ({ paceMs: 0, timeoutMs: 1000, probes: [] }),
  driver: () => ({
    identify: async () => ({ firmware: null, modelConfirmed: false, details: {} }),
    read: async () => ({}),
  }),
};

export const unitConsole: Family = {
  id: model.family,
  called: "a console",
  models: [model],
  simulated: () => import("./simulated.js"),
};
