import { expect, test } from "vitest";
import { dwell, ON, play, SIGTERM } from "./support.js";

const BENCH = {
  buses: { line: { port: "one" }, lan: { port: "tcp://127.0.0.1:5025" }, coils: { port: "two" } },
  devices: {
    psu: { model: "DPS5020", bus: "line" },
    sink: { model: "SDL1020X", bus: "lan", max: { current: "2 A", power: "15 W" } },
    board: { model: "relays", bus: "coils", relays: { dut: 0, fan: 3 } },
  },
  simulation: { psu: { load: "sink" } },
};
const close = (...on) => ({ do: "switch", device: "board", on });
const draw = (more) => ({ do: "set", device: "sink", ...more });
const ALL_ON = [close("dut", "fan"), ON, draw({ current: "1 A", output: true })];

/** `offs` lists the devices in the order in which they went off after all were on. */
async function run(steps, more = {}) {
  const offs = [];
  let wereOn = false;
  const look = ({ sim }) => {
    const off = Object.keys(BENCH.devices).filter((name) => !sim.unit(name).state().output);
    wereOn ||= off.length === 0;
    if (wereOn) offs.push(...off.filter((name) => !offs.includes(name)));
  };
  const plan = { devices: { psu: "supply", sink: "load", board: "relays" } };
  return { ...(await play({ steps, plan, files: { "bench.json": BENCH }, onFrame: look, ...more })), offs };
}

const during = (action) => ({ script: ({ at, ...rest }) => at(20_000, () => action(rest)) });

test.each([
  ["ends", {}],
  ["is stopped", during(({ engine }) => engine.stop(SIGTERM))],
])("when a run %s, the load goes off first and the relays last", async (_, more) => {
  const { offs, outputsOff } = await run([...ALL_ON, dwell("1 min")], more);
  expect([offs, outputsOff]).toEqual([["sink", "psu", "board"], true]);
});

test("a silent load holds up neither the supply nor the relays, and gives exit code 4", async () => {
  const { offs, exitCode, of } = await run(
    [...ALL_ON, dwell("1 min")],
    during(({ sim, engine }) => [sim.unit("sink").goSilent(), engine.stop(SIGTERM)]),
  );
  expect([offs, exitCode]).toEqual([["psu", "board"], 4]);
  expect(of("off").find(({ device }) => device === "board").t).toBeLessThan(22_500);
});

test.each([
  ["a relay that opens", ({ sim }) => sim.unit("board").setCoil(3, false), /board\.fan opened by itself/],
  ["a load that goes off", ({ sim }) => sim.unit("sink").pressOutput(false), /sink went off by itself/],
  ["a load's knob", ({ sim }) => sim.unit("sink").turnKnob({ current: 0.5 }), /set point of sink changed/],
])("%s ends the run within the next reading", async (_, action, reason) => {
  const result = await run([...ALL_ON, dwell("1 min")], during(action));
  expect(result).toMatchObject({ verdict: "error", reason: expect.stringMatching(reason), outputsOff: true });
  expect(result.of("stopping")[0].t).toBeLessThan(21_200);
});

test("a coil with no name stays as it is", async () => {
  const { state } = await run(ALL_ON, { before: (sim) => sim.unit("board").setCoil(1, true) });
  expect(state("board").coils.slice(0, 4)).toEqual([false, true, false, false]);
});

test("a level that would pass the load's power ceiling at the voltage it has is never sent", async () => {
  const { code, reason, state } = await run([...ALL_ON, draw({ current: "1.5 A" })]);
  expect([code, reason]).toEqual(["REFUSED", expect.stringMatching(/18 W, above its 15 W ceiling/)]);
  expect(state("sink").highestCurrent).toBe(1);
});

test("a change of mode never lets the level act that was left in that mode", async () => {
  const check = { do: "check", channel: "sink.current", nominal: "0.5 A", tolerance: "1 %" };
  const { verdict, state } = await run([...ALL_ON, draw({ resistance: "24 ohm" }), check]);
  expect([verdict, state("sink").highestCurrent]).toEqual(["pass", 1]);
});
