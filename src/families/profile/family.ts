import { packageFile } from "../../core/package.js";
import type { SensorModel } from "../../instruments/instrument.js";
import type { Family, Probe, Recognised } from "../family.js";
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

const SHIPPED = ["SDM120", "PZEM-017", "XY-MD02"].map(shipped);

async function recognise(probe: Probe): Promise<Recognised | undefined> {
  const name = await (await import("./recognise.js")).sensorAt(probe);
  const model = SHIPPED.find((each) => each.name === name);
  return model && { model, name: `probably ${name}`, note: "Only its values suggest that, so check its label" };
}

export const profile: Family = {
  id: "profile",
  called: "a sensor with a profile",
  models: SHIPPED,
  scan: { rank: 8, recognise },
  modelFrom: loadProfile,
  simulated: () => import("./simulated.js"),
  assumptions: () => import("./assumptions.js"),
};
