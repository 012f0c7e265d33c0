import type { Family } from "../family.js";

export const unitConsole: Family = {
  id: "console",
  called: "a console",
  models: [],
  simulated: () => import("./simulated.js"),
};
