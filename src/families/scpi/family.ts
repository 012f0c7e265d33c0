import type { Family } from "../family.js";

export const scpi: Family = {
  id: "scpi",
  called: "a SCPI instrument",
  models: [],
  simulated: () => import("./simulated.js"),
};
