import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProfile } from "../../../src/families/profile/driver.js";
import { play } from "../../engine/support.js";
import { scratch } from "../../support/files.js";
import { framed, holding } from "../frames.js";
import { driverOf, ticket } from "../support.js";

const profileOf = (channel) =>
  loadProfile(join(scratch({ "p.json": { channels: { x: { register: 7, ...channel } } } }), "p.json"));

test.each([
  [{ type: "int16", noValue: "0x8000", scale: 0.1 }, [0x8000], null],
  [{ type: "int16", noValue: 32768 }, [0x8000], null],
  [{ type: "int16", noValue: [32767, "-32768"] }, [0x8000], null],
  [{ type: "int16", noValue: "0x8000" }, [0x8001], -32767],
  [{ type: "uint16", noValue: -1 }, [0xffff], null],
  [{ type: "uint16", noValue: 0, offset: -40 }, [0], null],
  [{ type: "int32", noValue: "0x80000000", wordOrder: "lowFirst" }, [0, 0x8000], null],
  [{ type: "int32", noValue: "0x8000" }, [0xffff, 0x8000], -32768],
  [{ type: "uint32", noValue: -1 }, [0xffff, 0xffff], null],
  [{ type: "float32", noValue: -999.9 }, [0xc479, 0xf99a], null],
  [{ type: "float32", noValue: "0x7F7FFFFF" }, [0x7f7f, 0xffff], null],
  [{ type: "float32", noValue: 2139095039 }, [0x7f7f, 0xffff], null],
  [{ type: "float32", noValue: -9999 }, [0x4053, 0x3333], 3.3],
])("%j reads %j as %j", async (channel, words, value) => {
  const { driver } = driverOf(profileOf(channel), [[framed(`01 03 00 07 00 0${words.length}`), holding(words)]]);
  expect(await driver.read(ticket)).toEqual({ x: value });
});

test.each([
  [{ type: "int16", noValue: -3276.8 }, /before "scale" and "offset"/],
  [{ type: "uint16", noValue: [1, "0x10000"] }, /No uint16 holds "0x10000"/],
  [{ type: "int16", noValue: "open" }, /cannot be a code/],
  [{ type: "float32", noValue: "0x8000" }, /eight hex digits/],
])("%j is refused", (channel, message) => {
  expect(() => profileOf(channel)).toThrow(message);
});

function judge(channel, value, limit) {
  return play({
    steps: [{ do: "check", channel: "probe.x", ...limit }],
    plan: { devices: { probe: "sensor" } },
    devices: { probe: { model: "p.json" } },
    files: { "p.json": { channels: { x: { register: 0, ...channel } } } },
    bench: { simulation: { probe: { channels: { x: { value, noise: 0 } } } } },
  });
}

test("an open probe fails, and the record says why", async () => {
  const run = await judge({ type: "int16", scale: 0.1, unit: "°C", noValue: "0x8000" }, -3276.8, { max: "60 °C" });
  expect(run.checks).toMatchObject([{ verdict: "fail", value: null, detail: expect.stringContaining("no reading") }]);
  expect(run.of("warning")).toMatchObject([{ text: expect.stringContaining("probe.x sent 0x8000") }]);
});

test("a mean is judged with the digits that the display leaves out", async () => {
  const loop = { type: "uint16", scale: 0.001, unit: "mA", decimals: 3 };
  const run = await judge(loop, "20.004 mA", { max: "20 mA", average: 4 });
  expect(run.checks).toMatchObject([{ verdict: "fail", value: 0.020004 }]);
});

test("a limit beyond what the registers can hold is warned of in the record", async () => {
  const run = await judge({ type: "uint16", scale: 0.001, unit: "mA" }, "5 mA", { max: 20 });
  expect(run.of("warning")).toMatchObject([{ text: expect.stringContaining("never reads above 0.065535 A") }]);
});

test("a bare bound in the profile's own unit is warned of", async () => {
  const warnings = async (max) => (await judge({ type: "float32", unit: "mA" }, "5 mA", { max })).of("warning");
  expect(await warnings(20)).toMatchObject([{ text: expect.stringContaining('Write "20 mA" or "20 A"') }]);
  expect(await warnings(0.02)).toEqual([]);
});
