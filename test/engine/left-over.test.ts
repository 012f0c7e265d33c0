// What an earlier user left in a supply.
import { describe, expect, test } from "vitest";
import { AT_12_V, ON, play, SUPPLIES } from "./support.js";

const protect = (levels) => ({ do: "protect", device: "psu", ...levels });

describe.each(["MPS-300S", "DPS5020"])("a %s in which an earlier plan left 6 V and 1 A of protection", (model) => {
  const devices = { psu: SUPPLIES[model] };
  async function after(steps, more) {
    const { sim, clock } = await play({ devices, steps: [protect({ voltage: "6 V", current: "1 A" })] });
    const warned = [];
    const onEvent = ({ type, text }) => type === "warning" && warned.push({ text, on: sim.unit("psu").state().output });
    return { ...(await play({ devices, steps, clock, simulation: () => sim, onEvent, ...more })), warned };
  }

  test("is named before switching on, and its OVP fails no unit", async () => {
    const run = await after([
      { ...ON, voltage: "0 V", current: "0.9 A" },
      { do: "ramp", channel: "psu.voltage", to: "12 V", over: "6 s" },
    ]);
    expect(run.warned).toEqual([{ text: expect.stringMatching(/OVP of 6 V from before the run.*12 V/), on: false }]);
    expect(run).toMatchObject({ verdict: "error", code: "INSTRUMENT" });
  });

  test("is named to a script too", async () => {
    const script = `export default { devices: { psu: "supply" }, run: ({ psu }) => psu.set({ voltage: 5, current: 2, output: true }) };`;
    const run = await after([], { planFile: "plan.js", files: { "plan.js": script } });
    expect(run.warned).toEqual([{ text: expect.stringMatching(/OCP of 1 A from before the run.*2 A/), on: false }]);
  });

  test('passes with no warning once the plan sets it "off"', async () => {
    const run = await after([
      { ...ON, output: false },
      protect({ voltage: "off", current: "OFF", power: "off" }),
      ON,
      AT_12_V,
    ]);
    expect([run.verdict, run.warned]).toEqual(["pass", []]);
  });
});

test("a group whose voltage rises and whose current falls trips neither its own protection nor the last one's", async () => {
  const group = (number, voltage, current, protect) => ({
    do: "store",
    device: "psu",
    group: number,
    voltage,
    current,
    protect,
  });
  const recall = (number) => ({ do: "recall", device: "psu", group: number, output: true });
  const steps = [
    group(1, "5 V", "3 A", { voltage: "6 V", current: "0.6 A" }),
    group(2, "12 V", "0.1 A", { voltage: "13 V", current: "0.2 A" }),
    ...[1, 2, 1].map(recall),
    { do: "check", channel: "psu.voltage", equals: "5 V" },
  ];
  expect((await play({ devices: { psu: SUPPLIES["MPS-300S"] }, steps })).verdict).toBe("pass");
});

test.each(["DPM8624 simple", "DPM8605 modbus"])("a %s that is found on may switch on at power-up", async (name) => {
  const warnings = async (on) => {
    const script = ({ sim }) => sim.unit("psu").pressOutput(on);
    const run = await play({
      devices: { psu: SUPPLIES[name] },
      steps: [protect({ current: "off" }), ON, AT_12_V],
      script,
    });
    return run.of("warning").map(({ text }) => text);
  };
  expect([await warnings(false), await warnings(true)]).toEqual([[], [expect.stringMatching(/switch on at power-up/)]]);
});
