import { expect, test } from "vitest";
import { rig } from "../../sim/support.js";
import { bytesOf, DPS, framed } from "../frames.js";

async function dps(simulation = {}, entry = {}) {
  const line = await rig(
    { psu: { model: "DPS5020", ...entry }, duct: { model: "DP1", address: 2 } },
    { psu: simulation },
  );
  return { ...line, psu: line.sim.unit("psu") };
}

function wordsOf(reply) {
  const bytes = bytesOf(reply);
  return Array.from({ length: bytes[2] / 2 }, (_, index) => bytes.readUInt16BE(3 + 2 * index));
}

test("answers the document's three examples", async () => {
  const { ask, writeOne, psu } = await dps({ load: 5 / 15 });
  expect(await ask(DPS.set24V[0])).toBe(DPS.set24V[1]);
  expect(await ask(DPS.set24V15A[0])).toBe(DPS.set24V15A[1]);
  await writeOne(0x09, 1);
  expect(await ask(DPS.readOutput[0])).toBe(DPS.readOutput[1]);
  expect(psu.state()).toMatchObject({ voltageSet: 24, currentSet: 15, mode: "CC" });
});

// An ideal supply sits exactly on its set point, so each is given the one at which the real unit sat.
test.each([
  ["CV", DPS.statusInCv, 35.98 / 2.37, [3598, 1000]],
  ["CC", DPS.statusInCc, 45.65 / 15.43, [4700, 1543]],
])("gives a real unit's registers in %s", async (_, capture, load, setPoints) => {
  const { ask, write } = await dps({ load });
  await write(0x00, setPoints);
  await write(0x09, [1, 0]);
  const [, , volts, amps, power, , ...states] = wordsOf(await ask(DPS.status));
  const [, , realVolts, realAmps, realPower, , ...realStates] = wordsOf(capture);
  expect([volts, amps, ...states]).toEqual([realVolts, realAmps, ...realStates]);
  expect(Math.abs(power - realPower)).toBeLessThanOrEqual(1);
});

test("starts as somebody left it", async () => {
  const { read, psu } = await dps();
  expect(psu.state()).toMatchObject({ output: false, voltageSet: 24, currentSet: 4, highestVoltage: 0 });
  expect(await read(0x52, 3)).toEqual([5050, 2020, 10100]);
});

test("takes 250 to 500 ms to reply", async () => {
  const { ask, heard, clock } = await dps();
  const times = [];
  for (let request = 0; request < 200; request++) {
    const start = clock.now();
    await ask(DPS.status);
    times.push(heard[0].at - start - (8 + 31) / 0.96);
  }
  expect(Math.min(...times)).toBeGreaterThanOrEqual(250);
  expect(Math.max(...times)).toBeLessThanOrEqual(500);
  expect(Math.max(...times) - Math.min(...times)).toBeGreaterThan(150);
});

test("a frame that comes too soon displaces the one before it", async () => {
  const { send, wait, ask, sim, psu } = await dps();
  send(framed("01 06 00 09 00 01"));
  await wait(100);
  expect(await ask(DPS.set24V[0])).toBe(DPS.set24V[1]);
  expect(psu.state()).toMatchObject({ output: false, droppedFrames: 1 });
  expect(sim.breaches("line")).toBe(1);
});

test.each([
  [508, undefined, 1],
  [509, DPS.set24V[1], 0],
])("needs 500 ms between frames, whatever the bench's pace: %i ms from start to start", async (gap, reply, lost) => {
  const { ask, sim } = await dps({ replyTime: "300 ms" }, { pace: "100 ms" });
  await ask(DPS.status, gap);
  expect(await ask(DPS.set24V[0])).toBe(reply);
  expect(sim.breaches()).toBe(lost);
});

test("a frame to another address cancels its reply", async () => {
  const { send, wait, ask, sim } = await dps();
  send(DPS.status);
  await wait(100);
  expect(await ask(framed("02 03 00 01 00 01"))).toBe(framed("02 03 02 00 00"));
  expect(sim.breaches()).toBe(1);
});

test("the output follows after the acknowledgement", async () => {
  const { ask, wait, psu } = await dps({ replyTime: "300 ms" });
  expect(await ask(framed("01 06 00 09 00 01"), 320)).toBeDefined();
  expect(psu.state()).toMatchObject({ output: true, voltage: 0 });
  await wait(75);
  expect(psu.state().voltage).toBe(24);
});

test("a trip latches until the output is switched on again", async () => {
  const { read, writeOne } = await dps();
  await writeOne(0x52, 2000);
  await writeOne(0x09, 1);
  await writeOne(0x00, 1200);
  await writeOne(0x09, 0);
  expect(await read(0x07, 3)).toEqual([1, 0, 0]);
  await writeOne(0x09, 1);
  expect(await read(0x07, 3)).toEqual([0, 0, 1]);
});

test.each([0, 1])("a recall copies a group over group 0, and M-PRE %i decides the output", async (mPre) => {
  const { read, write, writeOne, psu } = await dps();
  const group = [1200, 60, 1300, 70, 100, 2, mPre, 0];
  await write(0x80, group);
  await writeOne(0x09, 1);
  await writeOne(0x23, 3);
  expect(await read(0x50, 8)).toEqual(group);
  expect(psu.state()).toMatchObject({ voltageSet: 12, currentSet: 0.6, output: mPre === 1 });
});

test.each([0, 1])("S-INI %i decides the output at power-up", async (sIni) => {
  const { writeOne, psu } = await dps();
  await writeOne(0x57, sIni);
  await writeOne(0x09, 1 - sIni);
  psu.powerCycle();
  expect(psu.state().output).toBe(sIni === 1);
});

test("acknowledges a value that it does not take, and notes a forbidden register", async () => {
  const { ask, writeOne, psu } = await dps();
  expect(await writeOne(0x00, 5001)).toBe(framed("01 06 00 00 13 89"));
  await writeOne(0x24, 1);
  expect(psu.state()).toMatchObject({ voltageSet: 24, misuses: ["a write to register 0x24"] });
  expect(await ask(framed("01 03 00 50 00 21"))).toBe(framed("01 83 03"));
});
