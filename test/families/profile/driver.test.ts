import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProfile } from "../../../src/families/profile/driver.js";
import { rig } from "../../sim/support.js";
import { ROOT, scratch } from "../../support/files.js";
import { framed, holding, OTHERS } from "../frames.js";
import { driverOf, ticket } from "../support.js";

function profileOf(channels, rest = {}) {
  return loadProfile(join(scratch({ "probe.json": { channels, ...rest } }), "probe.json"));
}

test.each([
  [{ type: "uint16" }, [0xff38], 65336],
  [{ type: "int16", scale: 0.1 }, [0xff38], -20],
  [{ type: "uint16", scale: 0.1, offset: -40 }, [433], 3.3],
  [{ type: "uint32" }, [0x8000, 1], 2147483649],
  [{ type: "int32", wordOrder: "lowFirst" }, [0xfffe, 0xffff], -2],
  [{ type: "float32" }, [0x4053, 0x3333], 3.3],
  [{ type: "float32", wordOrder: "lowFirst" }, [0x3333, 0x4053], 3.3],
  [{ type: "float32" }, [0x7fc0, 0], null],
  [{ type: "int16", scale: 0.01, unit: "kPa" }, [123], 1230],
])("%j reads %j as %j", async (channel, words, value) => {
  const request = framed(`01 03 00 07 00 0${words.length}`);
  const { driver } = driverOf(profileOf({ x: { register: 7, ...channel } }), [[request, holding(words)]]);
  expect(await driver.read(ticket)).toEqual({ x: value });
});

test("reads a published trace", async () => {
  const { driver } = driverOf(profileOf({ x: { register: "0x0100", type: "uint16" } }), [OTHERS.afterZero]);
  expect(await driver.read(ticket)).toEqual({ x: 0x6d60 });
});

test("gives channels in base units, at the resolution of their scale", () => {
  const model = profileOf({
    duct: { register: 0, type: "int16", scale: 0.01, unit: "kPa" },
    humidity: { register: 1, type: "uint16", scale: 0.1, unit: "%RH" },
  });
  expect(model.name).toBe("probe");
  expect(model.channels).toEqual([
    { name: "duct", kind: "measured", unit: "Pa", decimals: 0 },
    { name: "humidity", kind: "measured", unit: "%RH", decimals: 1 },
  ]);
});

const SCATTERED = {
  c: { register: 4, type: "int16" },
  a: { register: 0, type: "float32", wordOrder: "lowFirst" },
  b: { register: 2, type: "int16", scale: 0.5, offset: 10 },
  d: { register: 5, function: 4, type: "int32" },
};

test("reads neighbours in one request, and never spans a gap", async () => {
  const exchanges = [
    [framed("01 03 00 00 00 03"), holding([0, 0, 0])],
    [framed("01 03 00 04 00 01"), holding([0])],
    [framed("01 04 00 05 00 02"), framed("01 04 04 00 00 00 00")],
  ];
  const { driver, sent } = driverOf(profileOf(SCATTERED), exchanges);
  await driver.read(ticket);
  expect(sent).toEqual(exchanges.map(([request]) => request));
});

test("has probes only if two of its own requests differ in shape", () => {
  const word = (register) => ({ register, type: "int16" });
  const probes = (channels, rest) => profileOf(channels, rest).rules({ address: 1 }).probes.length;
  expect(probes(SCATTERED)).toBe(2);
  expect(probes({ a: word(0), b: word(5) })).toBe(0);
  expect(probes({ a: word(0), b: word(1), c: word(2) })).toBe(0);
  expect(probes({ a: word(0), b: word(1), c: word(2) }, { maxRegisters: 2 })).toBe(2);
});

test("is simulated with no code", async () => {
  const values = { a: 3.3, b: -7.5, c: 12, d: -100_000 };
  const channels = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));
  const files = { "probe.json": { channels: SCATTERED } };
  const { driver, ask } = await rig({ probe: { model: "probe.json" } }, { probe: { channels } }, { files });
  expect(await driver("probe").read(ticket)).toEqual(values);
  expect(await ask(framed("01 03 00 00 00 05"))).toBe(framed("01 83 02"));
  expect(await ask(framed("01 06 00 00 00 05"))).toBe(framed("01 86 01"));
});

test.each([
  [{}, "at least one channel"],
  [{ x: { register: 70000, type: "int16" } }, "70000 cannot be a register"],
  [{ x: { register: 65535, type: "int32" } }, "cannot begin in the last register"],
  [{ x: { register: 1, type: "int16", wordOrder: "lowFirst" } }, "has no word order"],
  [{ x: { register: 1, type: "int16", scale: 0 } }, "A scale of 0"],
  [{ x: { register: 1, type: "int16", function: 6 } }, '"function" cannot be 6'],
  [{ time: { register: 1, type: "int16" } }, "is a column of every samples file"],
])("refuses %j", (channels, message) => {
  expect(() => profileOf(channels)).toThrow(message);
});

test("the example loads", () => {
  const model = loadProfile(join(ROOT, "sequences/profiles/climate.json"));
  expect(model.channels.map(({ name }) => name)).toEqual(["temperature", "humidity"]);
});
