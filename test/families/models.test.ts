// The same invariants for every model, with its driver talking to its simulator.
import { describe, expect, test } from "vitest";
import { isNumeric } from "../../src/core/channel.js";
import { MODELS } from "../../src/families/list.js";
import { highestProtection } from "../../src/instruments/supply.js";
import { CEILINGS } from "../bench/support.js";
import { rig } from "../sim/support.js";
import { stationOf, ticket } from "./support.js";

const VARIANTS = MODELS.flatMap((model) => {
  const entry = { model: model.name, ...(model.family === "mps" && { max: CEILINGS }) };
  const wirings = model.protocols.map((protocol) => ({ protocol }));
  if (model.family === "dps") wirings.push({ writeFunction: 6 });
  if (model.family === "dpm") wirings.push({ lineEnd: "lf" });
  return wirings.map((wiring) => [`${model.name} ${JSON.stringify(wiring)}`, model, { ...entry, ...wiring }]);
});

const SETTINGS = {
  keyLock: true,
  backlight: 2,
  onAtPowerUp: true,
  unit: "kPa",
  responseTime: 2000,
  minVoltage: 0.5,
  maxVoltage: 25,
  minCurrent: 0.1,
  maxCurrent: 4.5,
};

describe.each(VARIANTS)("%s", (_, model, entry) => {
  async function connect(simulation = {}) {
    const line = await rig({ unit: entry }, { unit: simulation });
    const driver = line.driver("unit");
    await driver.identify(ticket);
    return { ...line, driver, state: () => line.sim.unit("unit").state() };
  }

  test("identifies and reads without writing, and gives a value for every channel", async () => {
    const { driver, state } = await connect();
    await driver.inspect?.(ticket);
    const reading = await driver.read(ticket);
    expect(Object.keys(reading).sort()).toEqual(model.channels.map(({ name }) => name).sort());
    for (const channel of model.channels) {
      if (channel.kind === "state") expect(channel.states).toContain(reading[channel.name]);
      else expect(reading[channel.name]).toBeTypeOf(isNumeric(channel) ? "number" : "boolean");
    }
    expect(state()).toMatchObject({ writes: 0, misuses: [] });
  });

  test("has two harmless probes whose replies cannot be confused", async () => {
    const { bench, ask, state } = await connect();
    const { probes } = model.rules(bench.devices.get("unit"));
    for (const probe of probes) await stationOf(ask).send(probe);
    expect(new Set(probes.map(({ shape }) => shape)).size).toBe(2);
    expect(state().writes).toBe(0);
  });

  test("takes no other family for itself", async () => {
    const others = ["DPS5015", "DPM8616", "MPS-200", "DP1"].map((name) => MODELS.find((each) => each.name === name));
    for (const other of others.filter(({ family }) => family !== model.family)) {
      const { ask } = await rig({ other: { model: other.name, protocol: "modbus", max: other.rating && CEILINGS } });
      const context = { name: "unit", address: 1, protocol: model.protocols[0], ...entry, station: stationOf(ask) };
      await expect(model.driver(context).identify(ticket)).rejects.toMatchObject({
        code: context.protocol === "simple" ? "LINK" : "WRONG_INSTRUMENT",
      });
    }
  });

  const settings = model.settings.filter((setting) => setting in SETTINGS);
  if (settings.length > 0) {
    test.each(settings)("holds the setting %s", async (setting) => {
      const { driver, state } = await connect();
      await driver.configure({ [setting]: SETTINGS[setting] }, ticket);
      expect(state().writes).toBeGreaterThan(0);
      expect(state().misuses).toEqual([]);
    });
  }

  if (model.kind !== "supply") return;

  test("sets what it is told, and crosses from CV to CC", async () => {
    const { driver, state } = await connect();
    await driver.writeLevels({ voltage: 5.1, current: 1.15 }, ticket);
    expect(await driver.read(ticket)).toMatchObject({ voltageSet: 5.1, currentSet: 1.15, voltage: 0, mode: "OFF" });
    await driver.writeOutput(true, ticket);
    expect(await driver.read(ticket)).toMatchObject({ voltage: 5.1, current: 0.51, mode: "CV" });
    await driver.writeLevels({ current: 0.29 }, ticket);
    expect(await driver.read(ticket)).toMatchObject({ voltage: 2.9, current: 0.29, mode: "CC" });
    await driver.writeOutput(false, ticket);
    expect(await driver.readOutput(ticket)).toBe(false);
    expect(state()).toMatchObject({ output: false, highestVoltage: 5.1, highestCurrent: 0.51, misuses: [] });
  });

  test("reaches its rating", async () => {
    const { voltage = 30, current = 5 } = model.rating;
    const { driver, state } = await connect();
    await driver.writeLevels({ voltage, current }, ticket);
    expect(await driver.read(ticket)).toMatchObject({ voltageSet: voltage, currentSet: current });
    expect(state()).toMatchObject({ voltageSet: voltage, currentSet: current, misuses: [] });
  });

  if (model.protections.length === 0) return;

  test.each(model.protections)("trips on too much %s", async (kind) => {
    const { driver } = await connect();
    await driver.protect({ [kind]: Math.min(highestProtection(model, kind), 1e4) }, ticket);
    await driver.protect({ [kind]: { voltage: 11, current: 1.1, power: 12 }[kind] }, ticket);
    await driver.writeLevels({ voltage: 10, current: 2 }, ticket);
    await driver.writeOutput(true, ticket);
    expect(await driver.read(ticket)).toMatchObject({ output: true, protection: "none" });
    await driver.writeLevels({ voltage: 12 }, ticket);
    const protection = { voltage: "OVP", current: "OCP", power: "OPP" }[kind];
    expect(await driver.read(ticket)).toMatchObject({ output: false, voltage: 0, protection });
  });
});
