import fc from "fast-check";
import { expect, test } from "vitest";
import { realClock } from "../../src/core/real-clock.js";
import { requestAt } from "../../src/families/dpm/simulated.js";
import { RequestReader } from "../../src/sim/requests.js";
import { bytesOf, DP1, DPM_TEXT, DPS, framed, MPS } from "../families/frames.js";
import { eventually } from "../support/cli.js";
import { rig } from "./support.js";

const [REQUEST, REPLY] = DP1.read1000Pa;
const DEVICES = { duct: { model: "DP1" }, psu: { model: "DPM8624" } };
const SIMULATION = { duct: { value: 1000 } };

test.each([9600, 19200])("a reply arrives when its last byte has, at %i baud", async (baud) => {
  const { ask, heard } = await rig(DEVICES, SIMULATION, { bus: { baud } });
  await ask(REQUEST);
  expect(heard.map(({ at }) => at)).toEqual([expect.closeTo(((8 + 9) * 10_000) / baud + 5)]);
});

test("the two protocols share a line, even at one address", async () => {
  const { ask } = await rig(DEVICES, SIMULATION);
  expect(await ask(REQUEST)).toBe(REPLY);
  expect(await ask(DPM_TEXT.ratedCurrent[0])).toBe(DPM_TEXT.ratedCurrent[1]);
});

test.each([
  [5, 0],
  [4.9, 1],
  [-3, 1],
])("a frame %d ms after a reply makes %i breaches", async (restMs, breaches) => {
  const { ask, sim } = await rig(DEVICES, SIMULATION);
  await ask(REQUEST, 17 / 0.96 + 5 + restMs);
  expect(await ask(DPM_TEXT.ratedCurrent[0])).toBe(breaches === 0 ? DPM_TEXT.ratedCurrent[1] : undefined);
  expect(sim.breaches()).toBe(breaches);
});

test("a frame with a bad CRC gets no reply, and an unknown function an exception", async () => {
  const { ask } = await rig(DEVICES, SIMULATION);
  expect(await ask(framed("01 11"))).toBe(framed("01 91 01"));
  expect(await ask("01 03 00 01 00 02 95 CC")).toBeUndefined();
  expect(await ask(REQUEST)).toBe(REPLY);
});

test("requests are heard in any pieces, among noise", () => {
  const frames = [REQUEST, DPS.set24V15A[0], MPS.set5V2A[0], DPM_TEXT.setBoth[0], framed("3A 03 00 0A 00 0A")];
  const noisy = fc.tuple(fc.uint8Array({ maxLength: 6 }), fc.constantFrom(...frames));
  const sizes = fc.infiniteStream(fc.integer({ min: 1, max: 20 }));
  const property = fc.property(fc.array(noisy, { maxLength: 5 }), sizes, (sent, pieceSizes) => {
    let rest = Buffer.concat(sent.flatMap(([noise, frame]) => [noise, bytesOf(frame)]));
    const reader = new RequestReader([requestAt]);
    const heard = [];
    while (rest.length > 0) {
      const size = pieceSizes.next().value;
      reader.push(rest.subarray(0, size), (request) => heard.push(request.size));
      rest = rest.subarray(size);
    }
    expect(heard).toEqual(sent.map(([, frame]) => bytesOf(frame).length));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("an idle bench holds no timer", async () => {
  const faults = [{ kind: "powerCycle", at: "1 h" }];
  const { ask, clock } = await rig({ psu: { model: "DPS5020" } }, { faults });
  await ask(DPS.set24V[0]);
  expect(clock.pendingTimers).toBe(0);
});

test("it answers by the real clock too, a byte at a time", async () => {
  const { connection, heard } = await rig(DEVICES, SIMULATION, { clock: realClock });
  const start = realClock.now();
  for (const byte of bytesOf(REQUEST)) connection.write(Uint8Array.of(byte));
  const { at, bytes } = await eventually(() => heard[0]);
  expect(Buffer.from(bytes)).toEqual(bytesOf(REPLY));
  expect(at - start).toBeGreaterThan(17 / 0.96);
});
