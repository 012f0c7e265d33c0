import { expect, test } from "vitest";
import { check, DUCT, done, end, PSU, read, rendered, start, step, supply } from "./journal.js";

const RAMP = (second) => Math.min(12, second * 0.6);

/** A run with a reading a second, whose first 20 s are a ramp. */
async function run({
  value = (_) => 110,
  volts = RAMP,
  seconds = 25,
  name = "pressure",
  unit = "Pa",
  judge = undefined,
}) {
  const sensor = { ...DUCT, channels: [{ name, kind: "measured", unit, decimals: 1 }] };
  const events = [start({ devices: [PSU, sensor] }), step(0, "1", { do: "ramp", command: { channel: "psu.voltage" } })];
  for (let second = 0; second <= seconds; second++) {
    const t = second * 1000;
    events.push(supply(t, volts(second), 1), { type: "reading", t, device: "duct", v: [value(second)] });
    if (second === 20) events.push(done(t, "1"));
  }
  const t = seconds * 1000;
  return rendered([...events, judge ?? check(t, 12, { channel: `duct.${name}` }), end(t)]);
}

test("a judged sensor that keeps one value through a ramp is named in the result and the report", async () => {
  const { folder, result } = await run({});
  expect(result.warnings).toEqual([expect.stringMatching(/^duct.pressure may be frozen.*110.0 Pa.*0 V and 12 V/)]);
  expect(result.verdict).toBe("pass");
  expect(read(folder, "report.html")).toMatch(/class="cautions"><li>duct.pressure may be frozen/);
});

test.each([
  ["is dead at zero", { value: () => 0 }],
  ["froze early in the ramp", { value: (second) => Math.min(second, 3) }],
  ["thawed after the ramp", { value: (second) => (second < 23 ? 110 : 111) }],
  ["ignores a large step", { volts: (second) => (second < 22 ? 5 : 12) }],
  ["is a voltage that was there before its supply", { name: "out", unit: "V", value: () => 3.3 }],
  [
    "is a voltage that stays at its supply's old one",
    { name: "out", unit: "V", value: () => 12, volts: (second) => (second < 22 ? 12 : 6) },
  ],
  ["a script read", { judge: step(25_000, "2", { do: "read", command: { device: "duct" } }) }],
  ["is a temperature that ignores the change for minutes", { name: "case", unit: "°C", seconds: 120 }],
])("it warns of a sensor that %s", async (_, story) => {
  expect((await run(story)).result.warnings).toEqual([expect.stringContaining("may be frozen")]);
});

test.each([
  ["follows", { value: (second) => RAMP(second) * 10 }],
  ["flickers", { value: (second) => 110 + (second % 2) / 10 }],
  ["nobody judges", { judge: check(25_000, 12) }],
  ["sees a steady supply", { volts: () => 12 }],
  ["sees a small change", { volts: (second) => 11 + RAMP(second) / 12 }],
  ["starts late", { value: (second) => Math.max(0, second - 21) }],
  ["is a temperature in a short run", { name: "case", unit: "°C" }],
  ["is an ambient temperature", { name: "ambient", unit: "°C", seconds: 120 }],
  [
    "is a regulator's output, first read after power-on",
    { name: "out", unit: "V", value: () => 5, volts: (second) => 8 + RAMP(second) },
  ],
  ["is a regulator's output", { name: "out", unit: "V", value: (second) => Math.min(3.3, RAMP(second)) }],
])("it says nothing of a channel that %s", async (_, story) => {
  expect((await run(story)).result.warnings).toEqual([]);
});
