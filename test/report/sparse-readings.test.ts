import { expect, test } from "vitest";
import { done, end, gap, PSU, read, rendered, start, step, supply } from "./journal.js";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const off = (t) => supply(t, 0, 0, "OFF", 12);
const every = (ms, fromT, toT, amps = (_) => 1) =>
  Array.from({ length: Math.floor((toT - fromT) / ms) + 1 }, (_, n) => supply(fromT + n * ms, 12, amps(n)));

async function figures(sampleMs, events) {
  const head = start({ devices: [{ ...PSU, sampleMs }] });
  const { folder, result } = await rendered([head, ...events, end(events.at(-1).t + 100)]);
  const page = read(folder, "report.html");
  // A current that never moved has no chart, and so no slope.
  const [, current = ""] = /<b>psu.current<.*?<path class="trace" d="([^"]*)"/s.exec(page) ?? [];
  const lines = [...current.matchAll(/(?=[ML](\d+),(\d+)L(\d+),(\d+))/g)].map((line) => line.slice(1).map(Number));
  const slopes = lines.filter(([x0, y0, x1, y1]) => x1 - x0 > 25 && y0 !== y1).length;
  return { ...result.energy.psu, mean: result.statistics["psu.current"].mean, slopes, page };
}

const NONE = { ampHours: null, wattHours: null };

test.each([null, 2 * HOUR])("an hour that nobody read has no figure and no slope, sampled every %s ms", async (ms) => {
  const got = await figures(ms, [off(0), supply(1000, 12, 1), off(HOUR)]);
  expect(got).toMatchObject({ ...NONE, mean: null, slopes: 0 });
  expect(got.page).toMatch(/not measured.*too few to support one/s);
  expect(got.page).toMatch(/<path class="dots" d="M\d/);
});

test("two equal readings an hour apart do not stand in for sampling", async () => {
  expect(await figures(null, [supply(0, 12, 1), supply(HOUR, 12, 1), off(HOUR + 500)])).toMatchObject(NONE);
});

test("nor does a reading of zero at each end", async () => {
  expect(await figures(null, [supply(0, 12, 0), off(HOUR)])).toMatchObject({ ...NONE, mean: null });
});

test("a run that died with its output on, long after its last reading, has no figure", async () => {
  expect(await figures(null, [off(0), supply(1000, 12, 1), { type: "alive", t: HOUR }])).toMatchObject(NONE);
});

test("without sampling, close readings still count, and time switched off needs none", async () => {
  const events = [off(0), ...every(1000, HOUR, HOUR + 36_000), off(HOUR + 36_001), off(2 * HOUR)];
  expect((await figures(null, events)).ampHours).toBeCloseTo(0.01, 5);
});

test("slow sampling holds a level up to the change that ended it, and weighs the mean by time", async () => {
  const events = [...every(10 * MINUTE, 0, 50 * MINUTE), off(HOUR - 1), off(HOUR), off(1.5 * HOUR), off(2 * HOUR)];
  expect(await figures(30 * MINUTE, events)).toMatchObject({ ampHours: 1, wattHours: 12, mean: 0.5, slopes: 0 });
});

test("a set point that changed between two readings is a step, and a ramp is a slope", async () => {
  const before = every(MINUTE, 0, 5 * MINUTE);
  const after = [6, 7, 8, 9, 10].map((minutes) => supply(minutes * MINUTE, 24, 2));
  const ramp = step(5 * MINUTE, "2", { do: "ramp", command: { channel: "psu.voltage" } });
  expect(await figures(MINUTE, [...before, ...after])).toMatchObject({ ampHours: 0.233333, slopes: 0 });
  const ramped = [...before, ramp, after[0], done(6 * MINUTE, "2"), ...after.slice(1)];
  expect(await figures(MINUTE, ramped)).toMatchObject({ ampHours: 0.241667, slopes: 1 });
});

test("a load that changes a lot between a few slow readings has no figure, and between many it has", async () => {
  const uneven = (n) => (n % 2 ? 1 : 2);
  expect(await figures(MINUTE, every(MINUTE, 0, 2 * MINUTE, uneven))).toMatchObject(NONE);
  expect((await figures(MINUTE, every(MINUTE, 0, 2 * HOUR, uneven))).ampHours).toBe(3);
});

test("a gap is left out of a slowly sampled figure, and does not void it", async () => {
  const events = [...every(MINUTE, 0, HOUR), gap(HOUR, 2 * HOUR), ...every(MINUTE, 2 * HOUR, 3 * HOUR)];
  expect((await figures(MINUTE, events)).ampHours).toBe(2);
});

test("a current that was no number for half of the run has no figure", async () => {
  const blank = every(1000, 0, 20_000).map((reading, n) =>
    n < 10 ? reading : { ...reading, v: reading.v.with(1, null) },
  );
  expect((await figures(1000, blank)).ampHours).toBeNull();
});
