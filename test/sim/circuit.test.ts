import { expect, test } from "vitest";
import { sleep } from "../../src/core/clock.js";
import { VirtualClock } from "../../src/core/virtual-clock.js";
import { Agenda } from "../../src/sim/agenda.js";
import { InputStage } from "../../src/sim/input-stage.js";
import { PowerStage } from "../../src/sim/power-stage.js";
import { rig } from "./support.js";

const HOUR = 3_600_000;
const cell = { capacity: "2 Ah", empty: "3 V", full: "4.2 V", resistance: "0.1 ohm" };

async function powered(load, levels, more = {}) {
  const bench = await rig({ psu: { model: "DPM8624" } }, { psu: { load, ...more } });
  const psu = bench.sim.unit("psu");
  psu.turnKnob(levels);
  psu.pressOutput(true);
  return { ...bench, psu };
}

function stages(config) {
  const clock = new VirtualClock();
  const agenda = new Agenda(clock);
  const load = new InputStage({ agenda, config });
  const supply = new PowerStage({ agenda, config: { loadOhms: 10 } });
  return { load, supply, wait: (ms) => sleep(clock, ms).then(() => agenda.catchUp()) };
}

function draw(load, mode, value) {
  Object.assign(load, { mode, output: true }).setLevel(mode, value);
  load.apply();
}

test.each([
  [{ power: "10 W" }, 5, { voltage: 5, current: 2, mode: "CV" }],
  [{ power: "10 W" }, 20, { voltage: 20, current: 0.5, mode: "CV" }],
  [{ power: "10 W" }, 2, { voltage: 0.09, current: 3, mode: "CC" }],
  [{ current: "1 A" }, 12, { voltage: 12, current: 1, mode: "CV" }],
  [{ current: "1 A" }, 0, { voltage: 0, current: 0, mode: "CV" }],
])("%j at %d V", async (load, voltage, expected) => {
  expect((await powered(load, { voltage, current: 3 })).psu.state()).toMatchObject(expected);
});

test("a battery charges at constant current, then tapers as its time constant says", async () => {
  const { psu, wait } = await powered({ battery: cell }, { voltage: 4.2, current: 1 });
  expect(psu.state()).toMatchObject({ voltage: 3.1, current: 1, mode: "CC" });
  await wait(HOUR);
  expect(psu.state().voltage).toBeCloseTo(3.7, 3);
  // It reaches 4.2 V after 110 min, and 0.1 ohm × 7200 As / 1.2 V is 10 min.
  await wait(HOUR);
  expect(psu.state()).toMatchObject({ voltage: 4.2, mode: "CV" });
  expect(psu.state().current).toBeCloseTo(Math.exp(-1), 2);
});

test("a battery's course does not depend on how often it is read", async () => {
  const states = [];
  for (const looks of [1, 960]) {
    const { psu, wait } = await powered({ battery: cell }, { voltage: 4.2, current: 1 });
    for (let look = 0; look < looks; look++) await wait((2 * HOUR) / looks).then(() => psu.state());
    states.push(psu.state());
  }
  expect(states[0]).toEqual(states[1]);
});

test("a load drains a battery past its cut-off, and it recovers at rest", async () => {
  const { load, wait } = stages({ battery: { ampHours: 2, empty: 3, full: 4.2, ohms: 0.1, charge: 1 } });
  draw(load, "current", 1);
  await wait(HOUR);
  expect(load.voltage).toBeCloseTo(3.5, 3);
  load.losePower();
  await wait(HOUR);
  expect(load.voltage).toBeCloseTo(3.6, 3);
  draw(load, "current", 1);
  await wait(2 * HOUR);
  expect(load.voltage).toBeCloseTo(0, 3);
});

test.each([
  ["current", 1, 12, 1],
  ["resistance", 24, 12, 0.5],
  ["power", 18, 12, 1.5],
  ["voltage", 5, 5, 2],
  ["voltage", 13, 12, 0],
])("a load on a 12 V 2 A supply holds its %s at %d", (mode, value, voltage, current) => {
  const { load, supply } = stages({});
  load.connectTo(supply);
  Object.assign(supply, { voltageSet: 12, currentSet: 2, output: true }).apply();
  draw(load, mode, value);
  for (const stage of [load, supply]) expect(stage).toMatchObject({ voltage, current });
});

test("a converter takes its losses from the supply, and gives nothing when starved", () => {
  const { load, supply } = stages({
    converter: { voltage: 5, ohms: 0.05, efficiency: 0.8, idleWatts: 0.5, minInput: 7 },
  });
  load.connectTo(supply);
  Object.assign(supply, { voltageSet: 12, currentSet: 2, output: true }).apply();
  draw(load, "current", 2);
  expect([load.voltage, supply.power]).toEqual([4.9, 13]);
  draw(load, "current", 5);
  expect([load.voltage, supply.limitsCurrent]).toEqual([0, true]);
});

test.each([
  [{ power: "1 W", current: "1 A" }, "exactly one"],
  [{ battery: { ...cell, full: "2 V" } }, 'above "empty"'],
  [{ battery: { ...cell, charge: "3 Ah" } }, "more than the capacity"],
  ["psu", "not a load"],
  ["-1 ohm", "negative"],
])("the load %j is refused", async (load, words) => {
  await expect(powered(load, {})).rejects.toThrow(words);
});
