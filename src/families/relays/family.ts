import type { Family } from "../family.js";

export const relays: Family = {
  id: "relays",
  called: "a relay board",
  models: [],
  simulated: () => import("./simulated.js"),
};
