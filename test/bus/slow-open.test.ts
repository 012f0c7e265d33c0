import { expect, test } from "vitest";
import { OPEN_LIMIT_MS, SlowOpens } from "../../src/bus/slow-open.js";
import { sleep } from "../../src/core/clock.js";
import { VirtualClock } from "../../src/core/virtual-clock.js";

function portThatTakes(ms) {
  const clock = new VirtualClock();
  const opens = new SlowOpens(clock);
  const port = { opens: 0, closes: 0, close: async () => port.closes++ };
  async function begin() {
    port.opens++;
    await (ms === Infinity ? new Promise(() => undefined) : sleep(clock, ms));
    return port;
  }
  return { clock, port, open: (waitMs) => opens.open("rfcomm0", waitMs, begin) };
}

test("a port that takes 12 s to connect is opened", async () => {
  const { port, open } = portThatTakes(12_000);
  expect(await open(OPEN_LIMIT_MS)).toBe(port);
});

test("short waits share one open, and the last of them gets the port", async () => {
  const { clock, port, open } = portThatTakes(6100);
  expect([await open(3000), await open(3000)]).toEqual([undefined, undefined]);
  await sleep(clock, 250);
  expect(await open(3000)).toBe(port);
  await sleep(clock, 5000);
  expect(port).toMatchObject({ opens: 1, closes: 0 });
});

test("a port that opens when nobody wants it any more is closed, and can be opened afresh", async () => {
  const { clock, port, open } = portThatTakes(4000);
  await open(3000);
  await sleep(clock, 5000);
  expect(port.closes).toBe(1);
  await open(OPEN_LIMIT_MS);
  expect(port.opens).toBe(2);
});

test("an open that hangs is waited for once, and takes up one thread", async () => {
  const { clock, port, open } = portThatTakes(Infinity);
  const from = clock.now();
  for (let round = 0; round < 3; round++) expect(await open(OPEN_LIMIT_MS)).toBeUndefined();
  expect([clock.now() - from, port.opens]).toEqual([OPEN_LIMIT_MS, 1]);
});
