import { describe, expect, test } from "vitest";
import { Bus } from "../../src/bus/bus.js";
import { Cancellation } from "../../src/core/cancellation.js";
import { sleep } from "../../src/core/clock.js";
import { VirtualClock } from "../../src/core/virtual-clock.js";
import { readFunction } from "../../src/families/dpm/text-protocol.js";
import { withCrc } from "../../src/protocol/crc.js";
import { readRegisters, writeRegister } from "../../src/protocol/modbus.js";

const COMMAND = () => ({ priority: "command" });
const SAMPLE = () => ({ priority: "sample" });

/** A reply to a read in which every register holds `value`. */
function registersOf(request, value) {
  const count = request[5];
  return withCrc([request[0], 3, count * 2, ...Array(count).fill([0, value]).flat()]);
}

/** A line whose far end is `respond(request, reply)`, where `reply(bytes, afterMs)` may be called any number of times. */
function line(respond = (request, reply) => reply(request[1] === 3 ? registersOf(request, 1) : request), options = {}) {
  const clock = options.clock ?? new VirtualClock();
  const sent = [];
  const listeners = [];
  const transport = async (listener) => {
    const connection = listeners.push(listener);
    return {
      write(bytes) {
        sent.push({ at: clock.now(), bytes, address: bytes[0], connection });
        respond(bytes, (reply, afterMs = 20) => clock.at(clock.now() + afterMs, () => listener.data(reply)));
      },
      async close() {},
    };
  };
  const bus = new Bus({ name: "line", port: "a port", baud: 9600, graceMs: 10_000, clock, transport, ...options });
  async function station(address, rules = {}) {
    const probes = [readRegisters(address, 0, 3), readRegisters(address, 0, 4)];
    const seat = bus.attach(`unit ${address}`, { paceMs: 0, timeoutMs: 200, retries: 2, probes, ...rules });
    await seat.admit(async () => undefined);
    return Object.assign(seat, { read: (ticket = COMMAND()) => seat.send(readRegisters(address, 0, 1), ticket) });
  }
  return { bus, clock, sent, listeners, station };
}

describe("pacing", () => {
  test.each([
    [9600, 5],
    [2400, 20],
    [115_200, 1.75],
  ])("at %i baud the line rests %d ms after a reply", async (baud, restMs) => {
    const { station, sent } = line(undefined, { baud });
    const unit = await station(1);
    await Promise.all([unit.read(), unit.read()]);
    expect(sent[1].at - sent[0].at).toBe(20 + restMs);
  });

  test("a device that is resting does not hold up the others", async () => {
    const { station, sent } = line();
    const [slow, quick] = [await station(1, { paceMs: 500 }), await station(2)];
    const both = Promise.all([slow.read(), slow.read()]);
    for (let reads = 0; reads < 30; reads++) await quick.read(SAMPLE());
    await both;
    const [first, second] = sent.filter(({ address }) => address === 1);
    expect(second.at - first.at).toBeGreaterThan(500);
    expect(second.at - first.at).toBeLessThan(512);
    expect(sent.filter(({ address, at }) => address === 2 && at < second.at).length).toBeGreaterThanOrEqual(19);
  });

  test("a recovery time counts from the end of the reply", async () => {
    const { station, sent } = line();
    const unit = await station(1, { recoveryMs: () => 130 });
    await Promise.all([unit.read(), unit.read()]);
    expect(sent[1].at - sent[0].at).toBe(150);
  });

  test("two lines run independently", async () => {
    const clock = new VirtualClock();
    const [dead, live] = [line(() => undefined, { clock }), line(undefined, { clock })];
    const failing = (await dead.station(1)).read().catch(() => undefined);
    await (await live.station(1)).read();
    expect(clock.now()).toBe(20);
    await failing;
  });

  test("closing waits out the pace, so that the next owner may speak at once", async () => {
    const { station, bus, clock } = line();
    await (await station(1, { paceMs: 500 })).read();
    await bus.close();
    expect(clock.now()).toBeGreaterThan(500);
  });

  test("a broadcast waits for every device, expects no reply, and counts as a frame to each", async () => {
    const { station, bus, sent } = line((request, reply) => request[0] !== 0 && reply(registersOf(request, 1)));
    const unit = await station(1, { paceMs: 500 });
    await unit.read();
    await bus.broadcast(writeRegister(0, 5, 1));
    await unit.read();
    expect(sent.map(({ address }) => address)).toEqual([1, 0, 1]);
    expect(Math.min(sent[1].at - sent[0].at, sent[2].at - sent[1].at)).toBeGreaterThan(500);
  });
});

describe("priorities", () => {
  test("off goes first, then commands, then samples", async () => {
    const { station, sent } = line();
    const units = await Promise.all([1, 2, 3, 4].map((address) => station(address)));
    await units[0].read();
    await Promise.all(["sample", "command", "off"].map((priority, index) => units[index + 1].read({ priority })));
    expect(sent.map(({ address }) => address)).toEqual([1, 4, 3, 2]);
  });

  test("a flood of commands does not starve sampling", async () => {
    const { station, sent } = line();
    const [busy, sampled] = [await station(1), await station(2)];
    const flood = Promise.all(Array.from({ length: 40 }, () => busy.read()));
    for (let reads = 0; reads < 5; reads++) await sampled.read(SAMPLE());
    expect(sent.length).toBeLessThanOrEqual(5 * 4 + 1);
    await flood;
  });

  test("what has been cancelled is never sent", async () => {
    const { station, sent, clock } = line();
    const unit = await station(1, { paceMs: 500 });
    const cancellation = new Cancellation();
    await unit.read();
    const queued = unit.read({ priority: "command", cancellation });
    cancellation.cancel();
    await expect(queued).rejects.toMatchObject({ code: "CANCELLED" });
    await sleep(clock, 5000);
    expect(sent).toHaveLength(1);
  });

  test("a dead device gets less than a fifth of the line", async () => {
    const { station, sent, clock } = line((request, reply) => request[0] === 2 && reply(registersOf(request, 1)));
    const [dead, live] = [await station(1, { timeoutMs: 500 }), await station(2)];
    const nagging = (async () => {
      while (clock.now() < 60_000) await dead.read().catch(() => undefined);
    })();
    while (clock.now() < 60_000) await live.read(SAMPLE());
    await nagging;
    expect(sent.filter(({ address }) => address === 1).length * 530).toBeLessThan(60_000 / 5);
  });
});

describe("failures", () => {
  test("retries are bounded, and the message gives the likely causes", async () => {
    const { station, sent } = line(() => undefined);
    const unit = await station(1);
    await expect(unit.read()).rejects.toThrow(/unit 1 does not answer on a port.*power.*address.*baud rate \(9600\)/);
    expect(sent).toHaveLength(3);
    expect(unit.traffic).toEqual({ requests: 3, errors: 3, retries: 2 });
  });

  test("an exception is put into words, and not retried", async () => {
    const { station, sent } = line((_, reply) => reply(withCrc([1, 0x83, 2])));
    await expect((await station(1)).read()).rejects.toThrow("it does not have that register (Modbus exception 2)");
    expect(sent).toHaveLength(1);
  });

  test.each([250, 390, 450, 700, 1200])("a reply that comes after %i ms answers no later request", async (lateMs) => {
    let requests = 0;
    let busyUntil = 0;
    const { station, clock } = line((request, reply) => {
      // The device answers in order, each request with its own number.
      busyUntil = Math.max(busyUntil, clock.now()) + (++requests === 1 ? lateMs : 20);
      reply(registersOf(request, request[3] === 7 ? 7 : 1), busyUntil - clock.now());
    });
    const unit = await station(1, { retries: 0 });
    await expect(unit.read()).rejects.toMatchObject({ code: "LINK" });
    expect(await unit.send(readRegisters(1, 7, 1), { priority: "command", retries: 5, unidentified: true })).toEqual([
      7,
    ]);
  });

  test("a lost connection fails what is queued, and nothing goes out on the next before identifying", async () => {
    const { station, sent, listeners } = line();
    const unit = await station(1, { paceMs: 500 });
    await unit.read();
    const stale = unit.send(writeRegister(1, 9, 1), COMMAND());
    listeners[0].closed("unplugged");
    await expect(stale).rejects.toThrow(/connection to a port was lost \(unplugged\)/);
    await expect(unit.read()).rejects.toThrow(/has not been identified/);
    await unit.admit(() => unit.read({ priority: "command", unidentified: true }));
    expect(sent.map(({ connection, bytes }) => [connection, bytes[1]])).toEqual([
      [1, 3],
      [2, 3],
    ]);
  });
});

describe("echo", () => {
  const echoing = (answers) => (request, reply) => {
    reply(request, 8);
    if (answers(request)) reply(request[1] === 3 ? registersOf(request, 1) : request);
  };

  test("is detected, and the echo of a 0x06 write is no acknowledgement", async () => {
    const { station } = line(echoing((request) => request[1] === 3));
    await expect((await station(1)).send(writeRegister(1, 9, 0), COMMAND())).rejects.toMatchObject({ code: "LINK" });
  });

  test.each([
    ["with", echoing(() => true)],
    ["without", undefined],
  ])("a 0x06 write as the very first request succeeds %s echo", async (_, respond) => {
    const unit = await line(respond).station(1);
    await unit.send(writeRegister(1, 9, 0), COMMAND());
    expect(unit.traffic.errors).toBe(0);
  });

  test("the echo of a text request is not read as the value 0", async () => {
    const { station } = line((request, reply) => [reply(request, 8), reply(Buffer.from(":01r30=5339,\r\n"))]);
    expect(await (await station(1)).send(readFunction(1, 30), COMMAND())).toBe(5339);
  });
});

test("the trace has every frame with its time", async () => {
  const lines = [];
  const { station } = line(undefined, { clock: new VirtualClock(0), trace: (text) => lines.push(text) });
  await (await station(1)).read();
  expect(lines).toEqual([
    "1970-01-01T00:00:00.000Z line > 01 03 00 00 00 01 84 0A",
    "1970-01-01T00:00:00.020Z line < 01 03 02 00 01 79 84",
  ]);
});
