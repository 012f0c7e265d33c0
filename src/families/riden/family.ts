import type { Family } from "../family.js";

export const riden: Family = {
  id: "riden",
  called: "an RD60xx",
  models: [],
  simulated: () => import("./simulated.js"),
};
