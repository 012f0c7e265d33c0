// The same invariants for every model, with its driver talking to its simulator.
import { describe, expect, test } from "vitest";
import { isNumeric } from "../../src/core/channel.js";
import { MODELS, protocolNamed } from "../../src/families/list.js";
import { MODE_OF } from "../../src/instruments/load.js";
import { highestProtection } from "../../src/instruments/supply.js";
import { CEILINGS } from "../bench/support.js";
import { rig } from "../sim/support.js";
import { stationOf, ticket } from "./support.js";

const isAlone = ({ protocols }) => protocolNamed(protocols[0]).alone;

const VARIANTS = MODELS.filter(({ kind }) => kind !== "console").flatMap((listed) => {
  const relays = listed.kind === "relays" && { relays: { fan: 0 } };
  const model = relays ? listed.fit(relays) : listed;
  const entry = { model: model.name, ...relays, ...(model.family === "mps" && { max: CEILINGS }) };
  const wirings = model.protocols.map((protocol) => ({ protocol }));
  if (model.family === "dps") wirings.push({ writeFunction: 6 });
  if (model.family === "dpm") wirings.push({ lineEnd: "lf" });
  if (model.part) wirings.push({ channel: 2 });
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
    expect(state().writes).toBe(0);
    await driver.inspect?.(ticket);
    const reading = await driver.read(ticket);
    expect(Object.keys(reading).sort()).toEqual(model.channels.map(({ name }) => name).sort());
    for (const channel of model.channels) {
      if (channel.kind === "state") expect(channel.states).toContain(reading[channel.name]);
      else if (model.kind === "load" && /^(resistance|power|voltage)Set$/.test(channel.name))
        expect(reading[channel.name]).toBeNull();
      else expect(reading[channel.name]).toBeTypeOf(isNumeric(channel) ? "number" : "boolean");
    }
    // A meter has to be told what to measure.
    expect(state()).toMatchObject({ ...(model.kind !== "meter" && { writes: 0 }), misuses: [] });
  });

  test("has harmless probes whose replies cannot be confused: two, or its identity", async () => {
    const { bench, ask, state } = await connect();
    const rules = model.rules(bench.devices.get("unit"));
    // A relay board or a sensor may not answer a read of another shape, so its one probe is a guess.
    const guesses = model.kind === "relays" || model.family === "profile";
    const probes = guesses ? [rules.guessedProbe] : rules.probes;
    for (const probe of probes) await stationOf(ask).send(probe);
    expect(new Set(probes.map(({ shape }) => shape)).size).toBe(isAlone(model) || guesses ? 1 : 2);
    expect(state().writes).toBe(0);
  });

  test("takes no other family for itself", async () => {
    const others = ["DPS5015", "DPM8616", "MPS-200", "DP1"].map((name) => MODELS.find((each) => each.name === name));
    for (const other of others.filter(({ family }) => family !== model.family)) {
      const { ask } = await rig({ other: { model: other.name, protocol: "modbus", max: other.rating && CEILINGS } });
      const context = { name: "unit", address: 1, protocol: model.protocols[0], ...entry, station: stationOf(ask) };
      await expect(model.driver(context).identify(ticket)).rejects.toMatchObject({
        code: context.protocol !== "modbus" ? "LINK" : "WRONG_INSTRUMENT",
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

  if (isAlone(model)) {
    test("takes no other model of its kind of line for itself, and writes nothing to it", async () => {
      const other = { korad: model.rating?.voltage === 60 ? "KA3005P" : "72-2550" }[model.family];
      const stranger = other ?? (model.kind === "meter" ? "KEL103" : "34465A");
      const { ask, sim } = await rig({ other: { model: stranger } });
      const identity = model.driver({ name: "unit", ...entry, station: stationOf(ask) }).identify(ticket);
      await expect(identity).rejects.toThrow(new RegExp(`calls itself .*${stranger}.*Nothing was written`));
      expect(sim.unit("other").state().writes).toBe(0);
    });
  }

  if (model.kind === "meter") {
    test("reads what its leads are on", async () => {
      const { driver } = await connect({ value: "4.9876 V" });
      expect(await driver.read(ticket)).toEqual({ voltage: 4.9876 });
    });
  }

  if (model.kind === "load") {
    test.each(Object.keys(model.modes))("holds the least and the most %s, with its input off", async (level) => {
      const { driver, state } = await connect();
      for (const value of [model.modes[level].max, model.modes[level].min, 12.5]) {
        await driver.writeLevel(level, value, ticket);
        expect(await driver.read(ticket)).toMatchObject({
          [`${level}Set`]: value,
          mode: MODE_OF[level],
          output: false,
        });
      }
      expect(state().misuses).toEqual([]);
    });

    test("stays on for a new level, and is off before its mode changes", async () => {
      const source = { battery: { capacity: "1000 Ah", empty: "11.999 V", full: "12 V", resistance: "0.1 ohm" } };
      const { driver, state } = await connect({ source });
      await driver.writeLevel("current", 1, ticket);
      await driver.writeOutput(true, ticket);
      await driver.writeLevel("current", 6, ticket);
      expect(await driver.read(ticket)).toMatchObject({ output: true, current: 6, voltage: expect.closeTo(11.4) });
      await driver.writeLevel("resistance", 100, ticket);
      expect(await driver.readOutput(ticket)).toBe(false);
      expect(state()).toMatchObject({ highestCurrent: 6, misuses: [] });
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
