import { byDriver, type Family } from "../family.js";
import { DP1 } from "./driver.js";
import { SETTINGS } from "./settings.js";

export const dp1: Family = {
  id: "dp1",
  called: "a DP1",
  models: [DP1],
  settings: SETTINGS,
  scan: byDriver(4, { model: DP1, name: "DP1" }),
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
