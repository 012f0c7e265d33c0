import { expect, test } from "vitest";
import { CEILINGS } from "../../bench/support.js";
import { rig } from "../../sim/support.js";
import { framed, MPS } from "../frames.js";

async function mps() {
  const line = await rig({ psu: { model: "MPS-300S", max: CEILINGS } });
  return { ...line, psu: line.sim.unit("psu") };
}

test("acknowledges the document's frame in either mode, and obeys it only in remote mode", async () => {
  const { ask, writeOne, psu } = await mps();
  expect(await ask(MPS.set5V2A[0])).toBe(MPS.set5V2A[1]);
  expect(psu.state()).toMatchObject({ voltageSet: 24, remote: false });
  await writeOne(0x00, 1);
  expect(await ask(MPS.set5V2A[0])).toBe(MPS.set5V2A[1]);
  expect(psu.state()).toMatchObject({ voltageSet: 5, currentSet: 2, remote: true });
});

test("refuses half a float, a measurement and a value above V_MAX", async () => {
  const { write, writeOne } = await mps();
  await writeOne(0x00, 1);
  expect(await writeOne(0x01, 0x40a0)).toBe(framed("01 86 02"));
  expect(await write(0x15, [0, 0])).toBe(framed("01 90 02"));
  expect(await write(0x01, [0x42c8, 0])).toBe(framed("01 90 03"));
});

test("keeps each STATE flag until 1 is written to it", async () => {
  const { read, writeOne, psu } = await mps();
  psu.trip("OVP");
  psu.trip("OTP");
  await writeOne(0x00, 1);
  await writeOne(0x11, 1);
  expect(await read(0x14)).toEqual([0b101]);
  await writeOne(0x14, 0b001);
  expect(await read(0x14)).toEqual([0b100]);
});

test.each([
  [framed("01 03 00 00 00 0A"), 8 + 25, 50],
  [framed("01 06 00 00 00 01"), 8 + 8, 10],
])("after %s it needs its recovery time", async (request, bytes, recoveryMs) => {
  const { ask, sim } = await mps();
  const replyEnd = bytes / 0.96 + 5;
  await ask(request, replyEnd + recoveryMs);
  expect(await ask(request, replyEnd + recoveryMs - 1)).toBeDefined();
  expect(await ask(request)).toBeUndefined();
  expect(sim.breaches()).toBe(1);
});
