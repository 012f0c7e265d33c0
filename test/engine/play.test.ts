import { expect, test } from "vitest";
import { json, problemsOf, script } from "../plan/support.js";
import { MAX, ON, play, SUPPLIES, stairs } from "./support.js";

const PLAY = { do: "play", device: "psu", table: "profile.csv" };
const csv = (rows, header = "time (s),voltage (V)") => ({ "profile.csv": [header, ...rows].join("\n") });
const saw = (count, everyS) =>
  Array.from({ length: count }, (_, row) => `${(row * everyS).toFixed(3)},${3 + ((row + 1) % 90) / 10}`);
const ALL = {
  ...SUPPLIES,
  RD6006: { model: "RD6006", max: MAX },
  DP832: { model: "DP832", channel: 1, max: MAX },
  KA3005P: { model: "KA3005P", max: MAX },
};

/** The longest time without a reading while it played. */
function longestUnread(run) {
  const [{ fromT, t }] = run.of("played");
  const times = [
    fromT,
    ...run
      .readings()
      .map((each) => each.t)
      .filter((at) => at > fromT && at < t),
    t,
  ];
  return Math.max(...times.slice(1).map((at, index) => at - times[index]));
}

test.each(Object.entries(ALL))(
  "a %s ends a table on time and on its last row, and is watched meanwhile",
  async (_, psu) => {
    for (const [count, everyS] of [
      [31, 1],
      [1001, 0.01],
    ]) {
      const run = await play({
        devices: { psu },
        steps: [ON, PLAY, { do: "measure", channel: "psu.voltageSet" }],
        files: csv(saw(count, everyS)),
      });
      const [played] = run.of("played");
      expect(run.verdict, run.reason).toBe("unchecked");
      expect(played.t - played.fromT - (count - 1) * everyS * 1000).toBeGreaterThanOrEqual(0);
      expect(played.t - played.fromT - (count - 1) * everyS * 1000).toBeLessThan(500);
      expect(played.rows).toBe(count);
      expect(played.skipped > 0).toBe(everyS < 1);
      expect(run.of("measure")[0].value).toBeCloseTo(3 + (count % 90) / 10);
      expect(longestUnread(run)).toBeLessThanOrEqual(2000);
    }
  },
);

test("a dip that the line is too slow for is skipped, and not stretched", async () => {
  const rows = ["0,11", "3,6", "3.05,6", "3.1,11", "6,7", "8,11", "10,11"];
  const run = await play({ steps: [ON, PLAY], files: csv(rows) });
  const [{ fromT, skippedRows }] = run.of("played");
  expect(skippedRows).toEqual([[3, 4]]);
  expect(stairs(run.frames).map(({ at, volts }) => [Math.round(at) - fromT, volts])).toEqual([
    [0, 11],
    [6000, 7],
    [8000, 11],
  ]);
});

test("a ramp passes through the values between its rows, and an output column switches on time", async () => {
  const table = [
    { time: 0, voltage: "2 V", output: true },
    { time: "10 s", voltage: "12 V" },
    { time: "12 s", voltage: "12 V", output: "off" },
    { time: "15 s", voltage: "12 V", output: "on" },
    { time: "18 s", voltage: "12 V" },
  ];
  const run = await play({ steps: [{ ...PLAY, table, between: "ramp" }] });
  const [{ fromT, skipped }] = run.of("played");
  const rising = run.readings().filter(({ t }) => t > fromT + 1000 && t < fromT + 10_000);
  expect(rising.length).toBeGreaterThan(5);
  for (const { t, voltageSet } of rising) expect(Math.abs(2 + (t - fromT) / 1000 - voltageSet)).toBeLessThan(1.3);
  const switched = run.frames.filter(
    ({ at, text }) => text.startsWith("01 10 00 09") && at > fromT + 1000 && at < fromT + 18_000,
  );
  expect(switched.map(({ at }) => Math.round(at - fromT))).toEqual([12_000, 15_000]);
  expect(skipped).toBe(0);
});

test("a load plays its currents", async () => {
  const setup = {
    devices: { sink: { model: "DL3021", max: { current: "3 A" } } },
    plan: { devices: { sink: "load" } },
  };
  const files = csv(["0,500,1", "2,1500,", "4,100,", "6,,0"], "time_s,current [mA],output");
  const run = await play({ ...setup, steps: [{ ...PLAY, device: "sink" }], files });
  expect([...new Set(run.readings("sink").map(({ current }) => current))]).toEqual([0, 0.5, 1.5, 0.1]);
  expect(run.of("played")).toMatchObject([{ rows: 4, skipped: 0 }]);
});

test("a watch stops a dense table, and the record says how far it got", async () => {
  const watch = [{ channel: "psu.current", max: "600 mA" }];
  const run = await play({
    steps: [
      { ...ON, voltage: 3 },
      { ...PLAY, watch },
    ],
    files: csv(saw(900, 0.1)),
  });
  expect(run).toMatchObject({ verdict: "fail", outputsOff: true });
  expect(run.of("played")[0].rows).toBeLessThan(70);
});

test.each([
  [["0,5", "1,16"], "profile.csv, row 3, column 2 (voltage): 16 V is above the 15 V ceiling"],
  [["0,5", "2,6", "1,7"], "row 4, column 1 (time): This is not later than row 3"],
  [["0,5", "1,high"], "row 3, column 2"],
  [["0,5", "1,6"], "needs a unit", "time,voltage"],
  [["0,5,1"], '"curent" cannot be played', "time_s,voltage,curent"],
])("%j is refused before the run, in both languages", async (rows, message, header) => {
  for (const plan of [json([PLAY]), script("await psu.play(test.params.file);", 'params: { file: "profile.csv" },')]) {
    expect(String(await problemsOf({ ...plan, ...csv(rows, header) }))).toContain(message);
  }
});
