import { expect, test } from "vitest";
import { rig } from "../../sim/support.js";
import { DPM, DPM_TEXT } from "../frames.js";

async function dpm(entry = {}, simulation = {}) {
  const line = await rig({ psu: { model: "DPM8624", ...entry } }, { psu: simulation });
  return { ...line, psu: line.sim.unit("psu") };
}

test("answers as a real DPM8624 did, with nothing connected", async () => {
  const { ask, psu } = await dpm({}, { load: "1000 kohm" });
  for (const [name, [request, reply]] of Object.entries(DPM_TEXT)) {
    // The real one read 0.11 V above its set point.
    if (name === "voltage") psu.turnKnob({ voltage: 53.39 });
    expect(await ask(request)).toBe(reply);
  }
});

test("answers the document's examples in the simple protocol", async () => {
  const { ask, psu } = await dpm({ model: "DPM8608" });
  await ask(":01w10=1234,\r\n");
  expect(await ask(":01r10=0,\r\n")).toBe(":01r10=1234.\r\n");
  await ask(":01w20=6000,2345,,\n");
  await ask(":01w12=1,\r\n");
  expect(await ask(":01r12=0,\r\n")).toBe(":01r12=1.\r\n");
  expect(await ask(":01r30=0,\r\n")).toBe(":01r30=2345.\r\n");
  expect(await ask(":01r31=0,\r\n")).toBe(":01r31=2345.\r\n");
  expect(await ask(":01r32=0,\r\n")).toBe(":01r32=1.\r\n");
  expect(await ask(":01r01=0,\r\n")).toBe(":01r01=8000.\r\n");
  expect(await ask(":02r01=0,\r\n")).toBeUndefined();
  expect(psu.state().misuses).toEqual([]);
});

test("answers the document's Modbus examples, and then no text", async () => {
  const { ask, psu } = await dpm({ protocol: "modbus" });
  psu.turnKnob({ voltage: 5, current: 5 });
  for (const [request, reply] of Object.values(DPM)) expect(await ask(request)).toBe(reply);
  expect(psu.state()).toMatchObject({ voltageSet: 24, currentSet: 1.5 });
  expect(await ask(DPM_TEXT.ratedVoltage[0])).toBeUndefined();
});

test("a larger model ignores the last digit of a current", async () => {
  const { ask } = await dpm();
  await ask(":01w11=12345,\r\n");
  expect(await ask(":01r11=0,\r\n")).toBe(":01r11=12340.\r\n");
});

test("readings settle 0.6 s after switching on", async () => {
  const { ask } = await dpm();
  await ask(":01w12=1,\r\n", 300);
  expect(await ask(":01r30=0,\r\n", 300)).toBe(":01r30=1200.\r\n");
  expect(await ask(":01r30=0,\r\n")).toBe(":01r30=2400.\r\n");
});

test("r32 means nothing with the output off", async () => {
  const { ask } = await dpm();
  expect(await ask(":01r32=0,\r\n")).toBe(":01r32=1.\r\n");
});

test("a value out of range garbles it until a power cycle", async () => {
  const { ask, psu } = await dpm();
  expect(await ask(":01w10=6001,\r\n")).toBe(":01ok\r\n");
  await ask(":01w10=500,\r\n");
  expect(await ask(":01r30=0,\r\n")).toBe(":01r30=65535.\r\n");
  psu.powerCycle();
  expect(await ask(":01r30=0,\r\n")).toBe(":01r30=0.\r\n");
});

test("notes an undocumented function", async () => {
  const { ask, psu } = await dpm();
  await ask(":01w13=1,\r\n");
  expect(psu.state().misuses).toEqual(["the undocumented function w13"]);
});
