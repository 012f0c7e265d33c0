import { expect, test } from "vitest";
import { bytesOf, DP1, DPM_TEXT, framed, spell } from "../families/frames.js";
import { rig } from "./support.js";

const [REQUEST, REPLY] = DP1.read1000Pa;
const DEVICES = { duct: { model: "DP1" }, psu: { model: "DPM8624" }, dps: { model: "DPS5020", address: 2 } };

function faulty(faults, options = {}) {
  return rig(DEVICES, { duct: { value: 1000 }, faults }, options);
}

async function replies(faults, request = REQUEST, times = 40) {
  const { ask } = await faulty(faults);
  const all = [];
  while (all.length < times) all.push(await ask(request));
  return all;
}

test("an echo comes back before each reply, also where the bus says that it echoes", async () => {
  expect(new Set(await replies({ echo: true }))).toEqual(new Set([`${REQUEST} ${REPLY}`]));
  expect(await (await faulty([], { bus: { echo: true } })).ask(REQUEST)).toBe(`${REQUEST} ${REPLY}`);
});

test("stray zeros come before and after", async () => {
  expect(new Set(await replies({ zeros: true }))).toEqual(new Set([`00 ${REPLY}`, `${REPLY} 00`, `00 ${REPLY} 00`]));
});

test("pieces come 16 ms apart", async () => {
  const { ask, heard } = await faulty([{ kind: "pieces" }]);
  expect(await ask(REQUEST)).toBe(REPLY);
  expect(heard[1].at - heard[0].at).toBeCloseTo(16);
});

test.each([[REQUEST, REPLY], DPM_TEXT.ratedVoltage])(
  "a corrupt reply to %j has 1 to 3 flipped bits",
  async (ask, sound) => {
    for (const reply of await replies({ corrupt: true }, ask)) {
      const flipped = [...bytesOf(reply)].map((byte, index) => (byte ^ bytesOf(sound)[index]).toString(2));
      expect([1, 2, 3]).toContain(flipped.join("").replaceAll("0", "").length);
    }
  },
);

test("a cut-off reply lacks its end", async () => {
  for (const reply of await replies({ cutOff: true })) expect(REPLY.startsWith(`${reply} `)).toBe(true);
});

test("a chance strikes about that share of the replies", async () => {
  const missing = (await replies({ drop: "25 %" }, REQUEST, 400)).filter((reply) => reply === undefined);
  expect(missing.length).toBeGreaterThan(70);
  expect(missing.length).toBeLessThan(130);
});

test("another address answers first, soundly", async () => {
  const { ask, heard } = await faulty([{ kind: "otherAddress" }]);
  await ask(REQUEST);
  const [stranger, own] = heard.map(({ bytes }) => spell(bytes));
  expect(stranger).toBe(framed(`03 03 04 ${stranger.slice(9, 20)}`));
  expect(own).toBe(REPLY);
  await ask(DPM_TEXT.ratedVoltage[0]);
  expect(spell(heard[0].bytes)).toMatch(/^:03r00=\d+\.\r\n$/);
});

test("a late reply misses the timeout, while the next request is answered as usual", async () => {
  const { ask, heard, sim } = await faulty([{ kind: "late", for: "100 ms" }]);
  expect(await ask(REQUEST, 8 / 0.96 + 300)).toBeUndefined();
  await ask(framed("01 03 00 02 00 01"), 270);
  expect(heard.map(({ bytes }) => spell(bytes)).sort()).toEqual([framed("01 03 02 00 01"), REPLY]);
  expect(sim.breaches()).toBe(0);
});

test("a lost reply leaves the write done; an ignored write leaves it undone", async () => {
  const [switchOn, ok] = DPM_TEXT.switchOn;
  const lost = await faulty({ missing: true });
  expect([await lost.ask(switchOn), lost.sim.unit("psu").state().output]).toEqual([undefined, true]);
  const ignored = await faulty({ ignoredWrite: true });
  expect([await ignored.ask(switchOn), ignored.sim.unit("psu").state().output]).toEqual([ok, false]);
});

test("a device is silent for a while, and its neighbour is not", async () => {
  const { ask } = await faulty([{ kind: "silent", device: "duct", at: "1 s", for: "2 s" }]);
  const answers = [];
  for (const request of [REQUEST, REQUEST, DPM_TEXT.current[0], REQUEST]) answers.push(await ask(request));
  expect(answers).toEqual([REPLY, undefined, DPM_TEXT.current[1], REPLY]);
});

test.each([
  [true, [1000]],
  [false, []],
])("an unplug with event %s kills the connection for good", async (event, expected) => {
  const { ask, wait, sim, listener, closings, heard } = await faulty([
    { kind: "unplug", at: "1 s", for: "2 s", event },
  ]);
  await wait(1500);
  await expect(sim.transport("line")(listener)).rejects.toMatchObject({ code: "LINK" });
  await wait(2000);
  expect(await ask(DPM_TEXT.switchOn[0])).toBeUndefined();
  expect(closings).toEqual(expected);
  (await sim.transport("line")(listener)).write(bytesOf(REQUEST));
  await wait(100);
  expect(spell(heard[0].bytes)).toBe(REPLY);
  expect(sim.unit("psu").state().output).toBe(false);
});

test.each([
  [
    { kind: "trip", protection: "OVP" },
    { output: false, protection: "OVP" },
  ],
  [{ kind: "outputOff" }, { output: false, protection: "none" }],
  [
    { kind: "knob", voltage: "30 V" },
    { output: true, voltage: 30, currentSet: 4 },
  ],
  [{ kind: "powerCycle" }, { output: false }],
])("%j happens at its time", async (fault, state) => {
  const { sim, wait } = await faulty([{ ...fault, device: "dps", at: "5 s" }]);
  sim.unit("dps").pressOutput();
  await wait(4999);
  expect(sim.unit("dps").state()).toMatchObject({ output: true, voltage: 24 });
  await wait(1);
  expect(sim.unit("dps").state()).toMatchObject(state);
});

test("an event that nobody saw still took effect at its own moment", async () => {
  const points = [
    [0, 0],
    [24, 1000],
  ];
  const simulation = {
    duct: { follows: "psu.voltage", points, decay: "1 s" },
    faults: [{ kind: "outputOff", at: "5 s" }],
  };
  const { sim, wait } = await rig(DEVICES, simulation);
  sim.unit("psu").pressOutput();
  await wait(6000);
  expect(sim.unit("duct").state().values.pressure).toBeCloseTo(1000 / Math.E);
});

test("to the user of a served serial port, an unplug is only a silence", async () => {
  const { sim, wait, listener, heard } = await faulty([{ kind: "unplug", at: "1 s", for: "1 s" }]);
  const connection = await sim.lastingTransport("line")(listener);
  for (let second = 0; second < 3; second++) {
    connection.write(bytesOf(REQUEST));
    await wait(1000);
  }
  expect(heard.map(({ at }) => Math.floor(at / 1000))).toEqual([0, 2]);
});
