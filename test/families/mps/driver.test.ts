import { expect, test } from "vitest";
import { framed, holding, MPS } from "../frames.js";
import { driverOf, ticket } from "../support.js";

const READ_ALL = framed("01 03 00 00 00 1A");
const REMOTE = framed("01 06 00 00 00 01");
const LOCAL = framed("01 06 00 00 00 00");

function registers(held) {
  return holding(Array.from({ length: 0x1a }, (_, register) => held[register] ?? 0));
}

test("enters remote mode, sets 5 V and 2 A with the document's frame, and hands the panel back", async () => {
  const { driver, sent } = driverOf("MPS-300S", [[REMOTE, REMOTE], [LOCAL, LOCAL], MPS.set5V2A]);
  await driver.writeLevels({ voltage: 5, current: 2 }, ticket);
  await driver.release(ticket);
  expect(sent).toEqual([REMOTE, MPS.set5V2A[0], LOCAL]);
});

test("reports 3.3 for a float, and nothing for a NaN", async () => {
  const held = { 19: 1, 21: 0x4053, 22: 0x3333, 23: 0x7fc0 };
  const { driver } = driverOf("MPS-200", [[READ_ALL, registers(held)]]);
  expect(await driver.read(ticket)).toMatchObject({ voltage: 3.3, current: null, power: null, mode: "CV" });
});

test.each([
  [1, "OVP"],
  [2, "OCP"],
  [4, "OTP"],
])("keeps STATE %i as %s, though reading may clear it", async (state, protection) => {
  const clear = framed(`01 06 00 14 00 0${state}`);
  const { driver } = driverOf("MPS-200", [
    [READ_ALL, [registers({ 0: 1, 20: state }), registers({ 0: 1 })]],
    [clear, clear],
  ]);
  await driver.read(ticket);
  expect(await driver.read(ticket)).toMatchObject({ protection });
  await driver.clearTrip(ticket);
  expect(await driver.read(ticket)).toMatchObject({ protection: "none" });
});

test("sends nothing beyond the unit's own V_MAX", async () => {
  const { driver, sent } = driverOf("MPS-200", [[READ_ALL, registers({ 7: 0x4120 })]]);
  await driver.identify(ticket);
  await expect(driver.writeLevels({ voltage: 12 }, ticket)).rejects.toThrow("above the 10 V maximum");
  expect(sent).toEqual([READ_ALL]);
});
