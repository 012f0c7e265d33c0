import { expect, test } from "vitest";
import { rig } from "../../sim/support.js";
import { bytesOf, DP1, framed, holding } from "../frames.js";

const BLOWER = { psu: { model: "DPM8624" }, duct: { model: "DP1" } };
const CURVE = [
  [0, 0],
  ["12 V", "1 mbar"],
  [24, 1000],
];

function dp1(duct = {}) {
  return rig({ duct: { model: "DP1" } }, { duct });
}

test("answers the document's examples", async () => {
  const { ask, writeOne } = await dp1({ value: "1 kPa" });
  expect(await ask(DP1.read1000Pa[0])).toBe(DP1.read1000Pa[1]);
  expect(await ask(DP1.fastestResponse[0])).toBe(DP1.fastestResponse[1]);
  expect(await ask(framed("01 03 00 00 00 01"))).toBe(DP1.readRefused);
  expect(await writeOne(0x01, 5)).toBe(DP1.writeRefused);
  expect(await writeOne(0x02, 9)).toBe(framed("01 86 03"));
});

test("holds -1000 Pa as 0xFC18, whatever its unit, until it is zeroed", async () => {
  const { read, writeOne } = await dp1({ value: -1000 });
  await writeOne(0x02, 7);
  expect(await read(0x01, 2)).toEqual([0xfc18, 7]);
  await writeOne(0x06, 1234);
  expect(await read(0x01)).toEqual([0]);
});

test("obeys the document's broadcast in silence, and so does every other DP1", async () => {
  const { ask, sim } = await rig({ a: { model: "DP1", address: 7 }, b: { model: "DP1", address: 8 } });
  expect(await ask(DP1.readdressAll)).toBeUndefined();
  expect([sim.unit("a").state().address, sim.unit("b").state().address]).toEqual([1, 1]);
  expect(await ask(DP1.read1000Pa[0])).toBeUndefined();
});

test("acknowledges a new address from its old one", async () => {
  const { ask, read, writeOne } = await dp1();
  expect(await writeOne(0x05, 9)).toBe(framed("01 06 00 05 00 09"));
  expect(await ask(DP1.read1000Pa[0])).toBeUndefined();
  expect(await read(0x05, 1, 9)).toEqual([9]);
});

test("answers only at its new baud", async () => {
  const { ask, writeOne, sim, listener, heard, wait } = await dp1();
  await writeOne(0x04, 2);
  expect(await ask(DP1.read1000Pa[0])).toBeUndefined();
  (await sim.transport("line", 19200)(listener)).write(bytesOf(DP1.read1000Pa[0]));
  await wait(100);
  expect(Buffer.from(heard[0].bytes)).toEqual(bytesOf(holding([0, 1])));
});

test.each([
  [6, 50],
  [18, 550],
  [40, 1000],
])("follows %i V along its curve to %i Pa", async (voltage, pascals) => {
  const { sim, read, wait } = await rig(BLOWER, { duct: { follows: "psu.voltage", points: CURVE } });
  sim.unit("psu").turnKnob({ voltage, current: 5 });
  sim.unit("psu").pressOutput();
  await wait(5000);
  expect(await read(0x01)).toEqual([pascals]);
});

test("rises by its lag and falls by its decay", async () => {
  const duct = { follows: "psu.voltage", points: CURVE, lag: "1 s", decay: "1 min" };
  const { sim, wait } = await rig(BLOWER, { duct });
  const pressure = () => sim.unit("duct").state().values.pressure;
  sim.unit("psu").pressOutput(true);
  await wait(1000);
  expect(pressure()).toBeCloseTo(1000 * (1 - 1 / Math.E));
  await wait(60_000);
  sim.unit("psu").pressOutput(false);
  await wait(60_000);
  expect(pressure()).toBeCloseTo(1000 / Math.E);
});

test.each([
  [1, 500],
  [4, 4000],
])("with response time %i, it shows 95 percent of a step after %i ms", async (code, responseMs) => {
  const { sim, read, writeOne, wait } = await rig(BLOWER, { duct: { follows: "psu.voltage", points: CURVE } });
  await writeOne(0x03, code);
  sim.unit("psu").pressOutput(true);
  await wait(responseMs - 13);
  expect(await read(0x01)).toEqual([950]);
});

test("noise stays within its bound, and repeats with its seed", async () => {
  async function readings(seed) {
    const { read } = await rig({ duct: { model: "DP1" } }, { seed, duct: { value: 100, noise: "5 Pa" } });
    const values = [];
    while (values.length < 50) values.push(...(await read(0x01)));
    return values;
  }
  const first = await readings(1);
  expect(first.every((value) => Math.abs(value - 100) <= 5)).toBe(true);
  expect(await readings(1)).toEqual(first);
  expect(await readings(2)).not.toEqual(first);
});
