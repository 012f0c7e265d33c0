import { join } from "node:path";
import { expect, test } from "vitest";
import { rehearse } from "../../../src/run/rehearse/rehearse.js";
import { AT_12_V, dwell, ON, planFiles, SUPPLIES } from "../../engine/support.js";
import { benchseq } from "../../support/cli.js";
import { scratch } from "../../support/files.js";

const set = (values) => ({ do: "set", device: "psu", ...values });
const ramp = (to, over, more = {}) => ({ do: "ramp", channel: "psu.voltage", to, over, ...more });
const until = (more) => ({ do: "until", channel: "psu.voltage", min: "11 V", ...more });
const watch = (time) => [{ name: "Draw", channel: "psu.current", max: "2 A", for: time }];
const DIP = [set({ voltage: "6 V" }), dwell("100 ms"), set({ voltage: "12 V" })];

async function shortfalls(steps, psu = SUPPLIES.DPS5020, plan = {}) {
  const folder = scratch(planFiles({ steps: [ON, dwell("1 min"), ...steps], devices: { psu }, plan }));
  const [{ times, outcome }] = (await rehearse({ plan: join(folder, "plan.json") })).units;
  expect(outcome.code).toBeNull();
  return times.shortfalls.listed;
}

test.each(Object.keys(SUPPLIES))("a dip of 100 ms is timed on a %s", async (name) => {
  const listed = await shortfalls(DIP, SUPPLIES[name]);
  expect(listed).toMatchObject([{ step: "4", truth: expect.stringMatching(/^psu stays at 6 V for .*, not 100 ms$/) }]);
  expect(listed[0].trueMs).toBeGreaterThan(name.startsWith("DPS") ? 1000 : 200);
});

test.each(Object.keys(SUPPLIES))("a plan whose times a %s can keep has nothing listed", async (name) => {
  const steps = [
    ramp("2 V", "30 s"),
    ramp("12 V", "30 s"),
    dwell("1 min", { watch: watch("5 s") }),
    until({ stableFor: "5 s", timeout: "10 s" }),
    set({ current: "2.5 A" }),
    dwell("2 s"),
    AT_12_V,
  ];
  expect(await shortfalls(steps, SUPPLIES[name])).toEqual([]);
});

test.each([
  [[set({ output: false }), dwell("200 ms"), set({ output: true })], /^psu stays off for [12]\.\d+ s, not 200 ms/],
  [[set({ voltage: "6 V" }), set({ voltage: "12 V" })], /^psu stays at 6 V for 1\.\d+ s, with no wait/],
  [DIP.toSpliced(2, 0, AT_12_V), /^psu stays at 6 V for 1\.\d+ s, not 100 ms/],
  [[{ do: "repeat", times: 30, steps: [...DIP, dwell("1 min")] }], /^psu stays at 6 V/],
  [[ramp("2 V", "1 s", { step: "1 V" })], /^its 10 steps take [56].*, not 1 s/],
  [[until({ timeout: "100 ms" })], /past its timeout of 100 ms/],
  [[until({ timeout: "10 s", stableFor: "100 ms" })], /up to 5\d\d ms apart, more than its stableFor/],
  [[until({ timeout: "1 s", stableFor: "900 ms", onFail: "stop" })], /too few for its stableFor of 900 ms/],
  [[dwell("1 min", { watch: watch("50 ms") })], /"Draw" gets readings up to 1 s apart.*not 50 ms/],
  [[{ do: "section", name: "Short", watch: watch("2 s"), steps: [dwell("1 s")] }], /no breach can last its 2 s/],
])("%j is listed once", async (steps, truth) => {
  expect(await shortfalls(steps)).toMatchObject([{ truth: expect.stringMatching(truth) }]);
});

test("the plan's own watch is timed too", async () => {
  expect(await shortfalls([], SUPPLIES.DPS5020, { watch: watch("50 ms") })).toMatchObject([{ step: "plan" }]);
});

test("check gives a script's short ramps their true time, once for each line of it", async (context) => {
  const plan = `export default { name: "Dips", devices: { psu: "supply" }, async run({ psu }, test) {
    await psu.set({ voltage: 12, current: 2, output: true });
    for (let round = 0; round < 3; round++) {
      await test.dwell("1 min");
      await psu.ramp("voltage", { to: 6, over: "50 ms" });
      await psu.ramp("voltage", { to: 12, over: "50 ms" });
    }
    await test.dwell("1 min");
  } };`;
  const cwd = scratch(planFiles({ steps: [], files: { "plan.ts": plan } }));
  const { code, stdout } = await benchseq(["check", "plan.ts"], { cwd }, context.onTestFinished);
  expect(code).toBe(0);
  expect(stdout).toMatch(/1 step of up to 6 V in 1\.\d+ s/);
  expect(stdout.match(/psu stays at 6 V for 1\.\d+ s/g)).toHaveLength(1);
  expect(stdout.match(/one jump of 6 V; the step takes [\d.]+ m?s, not 50 ms/g)).toHaveLength(2);
});
