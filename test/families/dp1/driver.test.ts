import { expect, test } from "vitest";
import { readdressAll } from "../../../src/families/dp1/driver.js";
import { DP1, framed, holding, spell } from "../frames.js";
import { driverOf, ticket } from "../support.js";

const [READ] = DP1.read1000Pa;

test("reads the document's 1000 Pa", async () => {
  const { driver, warnings } = driverOf("DP1", [DP1.read1000Pa]);
  expect(await driver.read(ticket)).toEqual({ pressure: 1000 });
  expect(warnings).toEqual([]);
});

test.each([
  [0xffff, -1],
  [0xfc18, -1000],
])("reads %i as %i Pa", async (word, pressure) => {
  expect(await driverOf("DP1", [[READ, holding([word, 1])]]).driver.read(ticket)).toEqual({ pressure });
});

test("warns if the display is not in Pa", async () => {
  const { driver, warnings } = driverOf("DP1", [[READ, holding([1000, 3])]]);
  expect(await driver.read(ticket)).toEqual({ pressure: 1000 });
  expect(warnings).toEqual([expect.stringContaining("display mbar")]);
});

test("sets the response time with the document's frame", async () => {
  const { driver, sent } = driverOf("DP1", [DP1.fastestResponse, [framed("01 03 00 03 00 01"), holding([1])]]);
  await driver.configure({ responseTime: 500 }, ticket);
  expect(sent[0]).toBe(DP1.fastestResponse[0]);
});

test("zeroes with 1234", async () => {
  const zero = framed("01 06 00 06 04 D2");
  const { driver, sent } = driverOf("DP1", [[zero, zero]]);
  await driver.zero(ticket);
  expect(sent).toEqual([zero]);
});

test("puts the document's exceptions in words", async () => {
  const { driver } = driverOf("DP1", [
    [READ, DP1.readRefused],
    [DP1.fastestResponse[0], DP1.writeRefused],
  ]);
  const refusal = "it does not have that register (Modbus exception 2)";
  await expect(driver.read(ticket)).rejects.toThrow(refusal);
  await expect(driver.configure({ responseTime: 500 }, ticket)).rejects.toThrow(refusal);
});

test("readdresses by the document's broadcast", () => {
  expect(spell(readdressAll(1).bytes)).toBe(DP1.readdressAll);
});
