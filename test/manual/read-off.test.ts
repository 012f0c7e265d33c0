import { expect, test } from "vitest";
import { switchAllOff } from "../../src/manual/off.js";
import { readDevices } from "../../src/manual/read.js";
import { simulate } from "../../src/sim/simulation.js";
import { benchFrom, CEILINGS } from "../bench/support.js";
import { accessTo } from "./support.js";

const SUPPLIES = {
  dps: { model: "DPS5020" },
  dpm: { model: "DPM8624", address: 2 },
  mps: { model: "MPS-200", address: 3, max: CEILINGS },
};

test("off reaches the others at once while one supply is silent", async () => {
  const { access, simulation, state } = accessTo(SUPPLIES);
  for (const name of Object.keys(SUPPLIES)) simulation.unit(name).pressOutput(true);
  simulation.unit("dps").goSilent();
  const results = {};
  await switchAllOff(access, [...access.bench.devices.values()], ({ name }, { confirmed }) => {
    results[name] = { confirmed, withinGrace: access.clock.now() < 5000, output: state(name).output };
  });
  expect(results).toEqual({
    dps: { confirmed: false, withinGrace: false, output: true },
    dpm: { confirmed: true, withinGrace: true, output: false },
    mps: { confirmed: true, withinGrace: true, output: false },
  });
});

/** Switches off devices that are on, each on a port of its own. Gives when each was first sent "off", and the results. */
async function offOnOwnPorts(devices, { opensInMs = 0, really = devices } = {}) {
  const { access } = accessTo(SUPPLIES);
  const { clock } = access;
  const benchOf = (all) =>
    benchFrom({
      buses: Object.fromEntries(Object.keys(all).map((name) => [name, { port: name }])),
      devices: Object.fromEntries(Object.entries(all).map(([name, device]) => [name, { ...device, bus: name }])),
    });
  const [bench, simulation] = [benchOf(devices), simulate(benchOf(really), clock)];
  const [sentAt, results] = [{}, {}];
  const tap = (bus, port) => async (listener) => {
    await new Promise((resolve) => clock.at(clock.now() + opensInMs, resolve));
    const connection = await port(listener);
    const write = (bytes) => {
      if (/OFF|OUT0/.test(Buffer.from(bytes).toString()) || bytes[1] === 5) sentAt[bus] ??= clock.now();
      connection.write(bytes);
    };
    return { write, close: () => connection.close() };
  };
  await switchAllOff({ ...access, bench, simulation, tap }, [...bench.devices.values()], ({ name }, result) => {
    results[name] = result;
  });
  return { sentAt, results };
}

test.each([
  ["SDL1020X", "DP832"],
  ["KEL103", "KA3005P"],
  ["DL3021", "SPD3303X"],
])("off gives a %s and then a %s time to obey before the next kind goes", async (load, psu) => {
  const devices = { load: { model: load }, psu: { model: psu }, io: { model: "relays", relays: { dut: 0 } } };
  const { sentAt } = await offOnOwnPorts(devices, { opensInMs: 200 });
  expect(sentAt.psu - sentAt.load).toBeGreaterThanOrEqual(120);
  expect(sentAt.io - sentAt.psu).toBeGreaterThanOrEqual(120);
});

test.each([
  ["KA3005P", "72-2550"],
  ["DP832", "DL3021"],
])("off writes nothing to what is no %s, however slowly its port opens", async (model, other) => {
  const really = { psu: { model: other } };
  const { sentAt, results } = await offOnOwnPorts({ psu: { model } }, { opensInMs: 990, really });
  expect([sentAt, results.psu.reason]).toEqual([{}, expect.stringContaining("Nothing was written")]);
});

test("off waits for a supply that comes back, even after Ctrl-C", async () => {
  const { access, simulation, device, state } = accessTo(SUPPLIES, { faults: [{ kind: "unplug", for: "4 s" }] });
  simulation.unit("dps").pressOutput(true);
  access.cancellation.cancel();
  const results = [];
  await switchAllOff(access, [device("dps")], (_, { confirmed }) => results.push(confirmed));
  expect([results, state("dps").output]).toEqual([[true], false]);
});

test("read shows what answers, says what does not, and writes nothing", async () => {
  const { access, simulation, state } = accessTo(SUPPLIES);
  simulation.unit("dpm").goSilent();
  simulation.unit("mps").pressOutput(true);
  const seen = {};
  await readDevices(access, [...access.bench.devices.values()], (each) =>
    Object.assign(seen, { [each.device.name]: each }),
  );
  expect(seen).toMatchObject({
    dps: { reading: { output: false } },
    dpm: { error: expect.stringContaining("does not answer") },
    mps: { reading: { voltage: 24 } },
  });
  expect(Object.keys(SUPPLIES).map((name) => state(name).writes)).toEqual([0, 0, 0]);
});

test("a watch keeps its interval, and picks a device up again after an unplug", async () => {
  const faults = [{ kind: "unplug", at: "2.2 s", for: "2 s" }];
  const { access, device } = accessTo({ duct: { model: "DP1" } }, { faults });
  access.clock.at(6800, () => access.cancellation.cancel());
  const seen = [];
  await readDevices(access, [device("duct")], (each) => seen.push("reading" in each ? "read" : "lost"), 500);
  expect(seen.join(" ")).toBe("read read read read read lost lost read read read read read");
});

test.each(["KA3005P", "34401A"])("a silent %s gets advice on its cable, and none on an address", async (model) => {
  const { access, device } = accessTo({ unit: { model } }, { faults: [{ kind: "silent", at: "0 s" }] });
  const errors = [];
  await readDevices(access, [device("unit")], ({ error }) => errors.push(error));
  expect(errors).toEqual([expect.stringMatching(/does not answer.*null modem.*9600 baud/)]);
  expect(errors[0]).not.toContain("address");
});
