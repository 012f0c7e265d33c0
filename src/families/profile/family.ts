import { packageFile } from "../../core/package.js";
import type { SensorModel } from "../../instruments/instrument.js";
import type { Family } from "../family.js";
import { loadProfile } from "./driver.js";

/** A profile in the package, which is read only once a bench names it. */
function shipped(name: string): SensorModel {
  let loaded: SensorModel | undefined;
  function load(): SensorModel {
    loaded ??= loadProfile(packageFile(`sequences/profiles/${name.toLowerCase()}.json`));
    return loaded;
  }
  return {
    name,
    family: "profile",
    kind: "sensor",
    protocols: ["modbus"],
    settings: [],
    get channels() {
      return load().channels;
    },
    fit: load,
    rules: (wiring) => load().rules(wiring),
    driver: (context) => load().driver(context),
  };
}

export const profile: Family = {
  id: "profile",
  called: "a sensor with a profile",
  models: ["SDM120", "PZEM-017", "XY-MD02"].map(shipped),
  modelFrom: loadProfile,
  simulated: () => import("./simulated.js"),
};
