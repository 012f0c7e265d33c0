import type { Family } from "../family.js";
import { loadProfile } from "./driver.js";

export const profile: Family = {
  id: "profile",
  called: "a sensor with a profile",
  models: [],
  modelFrom: loadProfile,
  simulated: () => import("./simulated.js"),
};
