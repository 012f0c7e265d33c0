// Lines and units that are worse than the simulator's, each against a slave of its own.
import { describe, expect, test } from "vitest";
import { withCrc } from "../../src/protocol/crc.js";
import { DPS, DPS_BANK, MPS, playOn } from "./slave.js";
import { AT_12_V, dwell, MAX, ON, SUPPLIES } from "./support.js";

const DPM = {
  beforeRead: (bank) => Object.assign(bank, { 4096: bank[2], 4097: bank[0] * bank[2], 4099: 25 }),
};
const UNITS = [
  ["a Modbus DPM", SUPPLIES["DPM8605 modbus"], DPM, 2],
  ["a DPS with function 6", { ...SUPPLIES.DPS5020, writeFunction: 6 }, DPS_BANK, DPS.output],
];

describe.each(UNITS)("%s whose output is on", (_, psu, slave, output) => {
  const onLine = (deliver) =>
    playOn(
      { ...slave, registers: { ...slave.registers, [output]: 1 }, deliver },
      { devices: { psu }, steps: [ON, AT_12_V] },
    );

  test.each([
    ["six stray bytes", () => [0xfe, 0, 0x7f, 0x13, 0xff, 0x80]],
    ["five bytes of the request", (request) => request.subarray(0, 5)],
  ])("works with %s before every reply", async (_, junk) => {
    const run = await onLine((reply, send, _, request) => send(Uint8Array.from([...junk(request), ...reply])));
    expect(run).toMatchObject({ verdict: "pass", outputsOff: true });
    expect(run.of("link")[0].errors).toBe(0);
  });

  test("is switched off although no reply can be read, with exit code 4", async () => {
    const run = await onLine((reply, send) => send(reply.map((byte) => byte ^ 0x55)));
    expect([run.bank[output], run.exitCode]).toEqual([0, 4]);
  });

  test("is switched off although it is never heard", async () => {
    const run = await onLine(() => undefined);
    expect(run.bank[output]).toBe(0);
    expect(run).toMatchObject({ code: "LINK", exitCode: 3, outputsOff: null });
  });

  test.each([4, 5, 6])("is no wrong instrument for Modbus exception %i, once or always", async (code) => {
    const refusal = (reply) => withCrc([1, reply[1] | 0x80, code]);
    let replies = 0;
    expect((await onLine((reply, send) => send(++replies === 1 ? refusal(reply) : reply))).verdict).toBe("pass");
    const run = await onLine((reply, send) => send(refusal(reply)));
    expect(run.reason).toContain(`Modbus exception ${code}`);
    expect([run.code, run.bank[output]]).toEqual([code === 4 ? "INSTRUMENT" : "LINK", 0]);
  });
});

test.each(UNITS)("%s that ignores its first eight requests is reached with 15 retries", async (_, psu, slave) => {
  let requests = 0;
  const deliver = (reply, send) => ++requests > 8 && send(reply);
  const run = await playOn({ ...slave, deliver }, { devices: { psu: { ...psu, retries: 15 } }, steps: [ON, AT_12_V] });
  expect(run.verdict).toBe("pass");
});

describe("a sensor whose requests all look alike", () => {
  const word = (register) => ({ register, type: "uint16" });
  const judged = (deliver) =>
    playOn(
      { registers: { 0: 1, 16: 900 }, deliver },
      {
        devices: { probe: { model: "probe.json" } },
        files: { "probe.json": { channels: { a: word(0), b: word(16) } } },
        plan: { devices: { probe: "sensor" }, sample: "500 ms" },
        steps: [dwell("1 s"), { do: "check", channel: "probe.b", max: 10 }, dwell("8 s")],
      },
    );

  test.each([
    ["answers", true],
    ["ignores", false],
  ])("and that %s other requests never has one channel's value taken for another's", async (_, answersAll) => {
    for (const late of [
      [1300, 600, 900],
      [600, 600, 600],
      [2500, 0, 1100],
      [Infinity, 700, 0],
    ]) {
      let requests = 0;
      let busyUntil = 0;
      const run = await judged((reply, send, clock, request) => {
        const lateMs = late[++requests - 3] ?? 0;
        if (lateMs === Infinity || (request[1] !== 3 && !answersAll)) return;
        busyUntil = Math.max(busyUntil + 10, clock.now() + 15 + lateMs);
        send(reply, busyUntil - clock.now());
      });
      expect(run.verdict).toBe("fail");
      expect(new Set(run.readings("probe").map(({ a, b }) => `${a} ${b}`))).toEqual(new Set(["1 900"]));
    }
  });

  test("is not misread when each reply comes twice", async () => {
    const run = await judged((reply, send) => [send(reply, 15), send(reply, 24)]);
    expect(new Set(run.readings("probe").map(({ a, b }) => `${a} ${b}`))).toEqual(new Set(["1 900"]));
  });
});

describe("from 5 V and 3 A to 24 V and 0.1 A, and back, with a write for each", () => {
  const set = (voltage, current) => ({ do: "set", device: "psu", voltage, current });
  const psu = { model: "DPS5020", writeFunction: 6 };

  test.each([0, 1])("the unit never gets 24 V with 3 A, also where %i write has no effect", async (ignored) => {
    const seen = new Set();
    let left = ignored;
    function onWrite(bank, register, word) {
      if (register === 1 && word === 10 && left-- > 0) bank[1] = 300;
      if (bank[DPS.output]) seen.add(`${bank[0] / 100} V ${bank[1] / 100} A`);
    }
    const steps = [{ ...set(5, 3), output: true }, set(24, 0.1), set(5, 3)];
    expect((await playOn({ ...DPS_BANK, onWrite }, { devices: { psu }, steps })).verdict).toBe("unchecked");
    expect([...seen]).toEqual(["5 V 3 A", "5 V 0.1 A", "24 V 0.1 A"]);
  });
});

test("an MPS that is not heard is sent off before anything else", async () => {
  const deliver = (reply, send, clock) => clock.now() < 5000 && send(reply);
  const devices = { psu: { model: "MPS-200", max: MAX } };
  const run = await playOn({ deliver }, { devices, steps: [ON, dwell("1 h")] });
  const stoppedAt = run.of("stopping")[0].t;
  expect(run.frames.find(({ at }) => at >= stoppedAt).text).toMatch(/^01 06 00 13 00 00/);
  expect(run.bank[MPS.output]).toBe(0);
});
