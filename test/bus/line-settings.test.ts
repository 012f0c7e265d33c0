import { expect, test } from "vitest";
import { openPort } from "../../src/bus/serial.js";
import { benchEntry, benchFrom, problemsIn } from "../bench/support.js";
import { DUCT, dwell, play } from "../engine/support.js";

// A pseudo-terminal carries neither parity nor modem lines, so this looks at what the binding is given.
test.each([
  [{}, { baudRate: 9600, dataBits: 8, parity: "none", stopBits: 1 }, []],
  [
    { baud: 19200, parity: "Even", stopBits: "2", rts: false },
    { baudRate: 19200, dataBits: 8, parity: "even", stopBits: 2 },
    [{ rts: false, dtr: true }],
  ],
])("the bus %j opens its port so", async (written, opened, levels) => {
  const seen = { levels: [] };
  const open = async ({ path: _, ...options }) => {
    seen.opened = options;
    return { set: async (given) => void seen.levels.push(given) };
  };
  await openPort({ open }, "tty", benchFrom(benchEntry({ duct: DUCT }, {}, written)).buses.get("line"));
  expect(seen).toEqual({ opened, levels });
});

test("wire time follows parity and stop bits", async () => {
  async function readingMs(bus) {
    const bench = { buses: { line: { port: "tty", ...bus } } };
    const run = await play({ devices: { duct: DUCT }, plan: { sample: "fastest" }, steps: [dwell("1 s")], bench });
    expect(run.sim.breaches()).toBe(0);
    return run.frames[4].at - run.frames[3].at;
  }
  // A reading is 17 bytes, each two bits longer.
  expect((await readingMs({ parity: "even", stopBits: 2 })) - (await readingMs({}))).toBeCloseTo((17 * 2) / 9.6);
});

test.each([
  [{ duct: DUCT }, { dataBits: 7 }, /needs 8 data bits/],
  [{ duct: DUCT }, { port: "tcp://localhost:1", dtr: true }, /no DTR line/],
  [{ psu: { model: "DPM8605" } }, { port: "modbus-tcp://localhost" }, /does not speak Modbus/],
])("%j on the bus %j is refused", (devices, bus, message) => {
  expect(problemsIn(benchEntry(devices, {}, bus))).toMatchObject([{ message: expect.stringMatching(message) }]);
});
