// The frames are from the makers' manuals and from Tasmota's drivers.
import { expect, test } from "vitest";
import { rig } from "../../sim/support.js";
import { framed } from "../frames.js";
import { driverOf, stationOf, ticket } from "../support.js";

const CASES = [
  ["SDM120", { baud: 2400 }, "01 04 00 00 00 02 71 CB", "01 04 04 43 66 33 34 1B 38", { voltage: 230.20001 }],
  [
    "PZEM-017",
    { baud: 9600, stopBits: 2 },
    "01 04 00 00 00 08 F1 CC",
    "01 04 10 05 40 00 0A 00 0D 00 00 00 02 00 00 00 00 00 00 D6 29",
    { voltage: 13.44, current: 0.1, power: 1.3, energy: 2 },
  ],
  [
    "XY-MD02",
    { baud: 9600 },
    "01 04 00 01 00 02 20 0B",
    "01 04 04 01 31 02 22 2A CE",
    { temperature: 30.5, humidity: 54.6 },
  ],
];

test.each(CASES)("%s sets its line, and both sides keep to the frames", async (model, line, request, reply, values) => {
  const channels = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }]));
  const { bench, ask } = await rig({ unit: { model } }, { unit: { channels } });
  expect(bench.buses.get("line")).toMatchObject(line);
  expect(await ask(request)).toBe(reply);

  const station = stationOf((sent) => (sent === request ? reply : framed("01 04 04 00 00 00 00")));
  expect(await bench.devices.get("unit").model.driver({ address: 1, station }).read(ticket)).toMatchObject(values);
});

test("an XY-MD02 reads below zero", async () => {
  const { driver } = driverOf("XY-MD02", [["01 04 00 01 00 02 20 0B", framed("01 04 04 FF 33 02 22")]]);
  expect((await driver.read(ticket)).temperature).toBe(-20.5);
});

test.each([
  [{ type: "uint32" }, 0x01020304, "04 01 02 03 04"],
  [{ type: "uint32", byteOrder: "lowFirst" }, 0x01020304, "04 02 01 04 03"],
  [{ type: "uint32", byteOrder: "lowFirst", wordOrder: "lowFirst" }, 0x01020304, "04 04 03 02 01"],
  [{ type: "float32", byteOrder: "lowFirst" }, 1.5, "04 C0 3F 00 00"],
  [{ type: "int16", byteOrder: "lowFirst" }, -205, "02 33 FF"],
])("%j holds %d as %s", async (channel, value, bytes) => {
  const files = { "own.json": { channels: { level: { register: 0, ...channel } } } };
  const { ask, driver } = await rig({ unit: { model: "own.json" } }, { unit: { value } }, { files });
  expect(await ask(framed(`01 03 00 00 00 0${channel.type === "int16" ? 1 : 2}`))).toBe(framed(`01 03 ${bytes}`));
  expect(await driver("unit").read(ticket)).toEqual({ level: value });
});
