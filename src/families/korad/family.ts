import type { Family } from "../family.js";

export const korad: Family = {
  id: "korad",
  called: "a KA3005P",
  models: [],
  simulated: () => import("./simulated.js"),
};
