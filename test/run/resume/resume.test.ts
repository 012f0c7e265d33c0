import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { VirtualClock } from "../../../src/core/virtual-clock.js";
import { resumeRuns, runPlan } from "../../../src/index.js";
import { sealRecord } from "../../../src/record/seal.js";
import { verifyRecord } from "../../../src/record/verify.js";
import { executeRun } from "../../../src/run/execute.js";
import { prepareResume } from "../../../src/run/resume/prepare-resume.js";
import { simulate } from "../../../src/sim/simulation.js";
import { benchEntry } from "../../bench/support.js";
import { AT_12_V, DPS_ON, DUCT, dwell, ON, planFiles, SUPPLIES } from "../../engine/support.js";
import { scratch, writeFiles } from "../../support/files.js";
import { eventsIn } from "../support.js";

const MINUTE = 60_000;

/** Options that abort a run once its record's time has moved on by `afterMs` from its first event. */
function abortAfter(afterMs) {
  const controller = new AbortController();
  let firstT = null;
  function onEvent({ t, type }) {
    if (type !== "start") firstT ??= t;
    if (t >= (firstT ?? Infinity) + afterMs) controller.abort("SIGTERM");
  }
  return { signal: controller.signal, onEvent };
}

async function broken(setup, afterMs, plan = "plan.json") {
  const folder = scratch(planFiles(setup));
  const first = await runPlan({
    plan: join(folder, plan),
    out: join(folder, "out"),
    sim: true,
    dut: "SN-7",
    ...abortAfter(afterMs),
  });
  // A resume needs nothing but the record.
  for (const file of [plan, "bench.json"]) rmSync(join(folder, file));
  return { folder, first };
}

/** The time between readings that both show the output on, outside any gap. */
function poweredMs(record) {
  const gaps = eventsIn(record, "gap");
  const readings = eventsIn(record, "reading");
  return readings.slice(1).reduce((total, { t, v }, index) => {
    const before = readings[index];
    const inGap = gaps.some((gap) => t > gap.fromT && before.t < gap.t);
    return total + (v[5] && before.v[5] && !inGap ? t - before.t : 0);
  }, 0);
}

test("a burn-in that is broken twice serves just the rest of its dwell, with protection and groups restored", async () => {
  const protect = { do: "protect", device: "psu", current: "1.5 A" };
  const store = { do: "store", device: "psu", group: 4, voltage: "12 V", current: "1.4 A" };
  const watched = {
    do: "section",
    name: "Soak",
    watch: [{ channel: "psu.current", min: "1 A" }],
    steps: [dwell("48 min")],
  };
  const tripping = {
    do: "section",
    name: "Trip",
    expectTrip: "OCP",
    steps: [
      { ...ON, voltage: "15 V" },
      { ...protect, current: "1.45 A" },
    ],
  };
  const steps = [protect, store, ON, watched, { do: "recall", device: "psu", group: 4 }, AT_12_V, tripping];
  const { first } = await broken({ steps }, 40 * MINUTE);
  const [second] = await resumeRuns([first.record], abortAfter(5 * MINUTE));
  const [third] = await resumeRuns([second.record]);

  expect([first.verdict, second.verdict, third.verdict]).toEqual(["aborted", "aborted", "pass"]);
  expect(third).toMatchObject({
    dut: "SN-7",
    startedAt: first.startedAt,
    resumes: { id: second.id },
    outputsOff: true,
  });
  expect(third.gaps).toMatchObject([{ cause: "resume" }, { cause: "resume" }]);
  expect(poweredMs(third.record)).toBeGreaterThanOrEqual(48 * MINUTE);
  expect(poweredMs(third.record)).toBeLessThan(48 * MINUTE + 15_000);
  expect(eventsIn(third.record, "held").at(-1).state.protect).toMatchObject({ current: 1.45 });
  expect(third.counts.checks).toBe(3);
  expect((await verifyRecord(first.record)).intact).toBe(true);
  await expect(resumeRuns([first.record])).rejects.toThrow("it has been resumed before, and passed");
});

test("a ramp goes on from where it was, and never jumps to its end or back to its start", async () => {
  const steps = [
    { ...ON, voltage: "2 V" },
    { do: "ramp", channel: "psu.voltage", to: "12 V", over: "10 min" },
    AT_12_V,
  ];
  const { first } = await broken({ steps }, 4 * MINUTE);
  const [second] = await resumeRuns([first.record]);
  const volts = eventsIn(second.record, "reading")
    .filter(({ v }) => v[5])
    .map(({ v }) => v[3]);
  expect(second.verdict).toBe("pass");
  expect(Math.max(...volts.slice(1).map((value, index) => Math.abs(value - volts[index])))).toBeLessThan(0.06);
});

test("a failure from before the break still counts, and a repeat by time counts no gap", async () => {
  const steps = [ON, { ...AT_12_V, nominal: "5 V" }, { do: "repeat", for: "10 min", steps: [dwell("1 min"), AT_12_V] }];
  const { first } = await broken({ steps }, 4.5 * MINUTE);
  const [second] = await resumeRuns([first.record]);
  expect(second).toMatchObject({ verdict: "fail", counts: { failed: 1, passed: 10 } });
});

test("a run that lost its link goes on from its last reading", async () => {
  const bench = { simulation: { faults: [{ kind: "unplug", at: "100 s", for: "15 s" }] } };
  const folder = scratch(planFiles({ steps: [ON, dwell("150 s"), AT_12_V], bench }));
  const first = await runPlan({ plan: join(folder, "plan.json"), out: folder, sim: true });
  const [second] = await resumeRuns([first.record]);
  expect([first.code, second.verdict]).toEqual(["LINK", "pass"]);
  expect(poweredMs(second.record)).toBeGreaterThanOrEqual(150_000);
});

const SCRIPT = `import { definePlan } from "benchseq";
export default definePlan({
  name: "Script",
  devices: { psu: "supply" },
  async run({ psu }, test) {
    const volts = 5 + Math.round(Math.random() * 500) / 100;
    await psu.set({ voltage: volts, current: "2 A", output: true });
    const before = await psu.read();
    const began = Date.now();
    console.log("halfway");
    await Promise.all([test.dwell("10 min"), test.dwell("1 min").then(() => test.note("one minute"))]);
    const after = await psu.read();
    await test.check("Drift", after.voltage - before.voltage, { equals: 0 });
    await test.check("Minutes", (Date.now() - began) / 60000, { min: 10, max: 10.1 });
  },
});`;

test("a script gets its variables back from the replay, and logs nothing twice", async () => {
  const { first } = await broken({ steps: [ON], files: { "plan.ts": SCRIPT } }, 5 * MINUTE, "plan.ts");
  const [second] = await resumeRuns([first.record]);
  expect(second.reason).toBe("All 2 checks passed.");
  expect(
    eventsIn(second.record, "note")
      .filter(({ from }) => from !== "benchseq")
      .map(({ text }) => text),
  ).toEqual(["halfway", "one minute"]);
});

test("a resume is refused, with no new record, if the record or the instruments differ or the replay diverges", async () => {
  const { first, folder } = await broken({ steps: [ON, dwell("10 min")] }, MINUTE);
  const refusal = (options) => resumeRuns([first.record], options).catch(({ code, message }) => `${code} ${message}`);
  writeFiles(folder, { "other.json": benchEntry({ psu: SUPPLIES.DPS5005 }) });
  expect(await refusal({ bench: join(folder, "other.json") })).toMatch(
    /^INVALID_INPUT.*The model of psu was DPS5020, and is now DPS5005/,
  );

  const stored = join(first.record, "source/plan.json");
  writeFileSync(stored, readFileSync(stored, "utf8").replace("12 V", "11 V"));
  expect(await refusal()).toMatch(/^INVALID_INPUT.*not intact \(source\/plan.json\)/);
  await sealRecord(first.record);
  expect(await refusal()).toMatch(/^INVALID_INPUT.*the replay diverges at step 1 \(Set psu to 12 V/);
  expect(readdirSync(join(folder, "out"))).toHaveLength(1);
});

test.each([
  ["passed", [ON, AT_12_V], {}],
  ["failed", [ON, { ...AT_12_V, nominal: "5 V", onFail: "stop" }], {}],
  [
    "failed and then lost its link",
    [ON, dwell("1 min", { watch: [{ channel: "psu.current", max: "1 A" }] })],
    { faults: [{ kind: "ignoredWrite", at: "4 s" }] },
  ],
])("a run that %s cannot be resumed", async (_, steps, simulation) => {
  const { first } = await broken({ steps, bench: { simulation } }, Infinity);
  await expect(resumeRuns([first.record])).rejects.toThrow(
    "Only a run that was interrupted, was aborted or lost its link",
  );
});

test("a unit that a failed check stopped is not powered again, even if its cleanup was aborted", async () => {
  const steps = [ON, { ...AT_12_V, nominal: "5 V", onFail: "stop" }, dwell("1 h")];
  const { first } = await broken({ steps, plan: { cleanup: [dwell("25 s")] } }, 15_000);
  expect(first.verdict).toBe("aborted");
  await expect(resumeRuns([first.record])).rejects.toThrow(/it had already stopped for this reason: "Rail" failed/);
});

test("a ramp whose stairs had fallen behind the clock skips none of them", async () => {
  const ramp = { do: "ramp", channel: "psu.voltage", to: "12 V", step: "0.1 V", over: "5 s" };
  const { first } = await broken({ steps: [{ ...ON, voltage: "2 V" }, ramp, AT_12_V] }, 20_000);
  const [second] = await resumeRuns([first.record]);
  const volts = eventsIn(second.record, "reading")
    .filter(({ v }) => v[5])
    .map(({ v }) => v[3]);
  expect(second.verdict).toBe("pass");
  expect(Math.max(...volts.slice(1).map((value, index) => Math.abs(value - volts[index])))).toBeLessThan(0.7);
});

test("an output that was being switched off at the break is not switched on again", async () => {
  const steps = [ON, AT_12_V, { do: "set", device: "psu", output: false }, dwell("1 min")];
  const folder = scratch(planFiles({ steps }));
  const controller = new AbortController();
  const onEvent = ({ command }) => command?.output === false && controller.abort("SIGTERM");
  const options = { plan: join(folder, "plan.json"), out: folder, sim: true, signal: controller.signal, onEvent };
  const frames = [];
  const [second] = await resumeRuns([(await runPlan(options)).record], { onTrace: (line) => frames.push(line) });
  expect(second.verdict).toBe("pass");
  expect(frames.filter((line) => line.endsWith(DPS_ON))).toEqual([]);
});

test("a break in the middle of an until's stable time does not fail a good unit", async () => {
  const until = { do: "until", channel: "psu.voltage", min: "11 V", stableFor: "50 s", timeout: "1 min" };
  const { first } = await broken({ steps: [ON, until] }, 40_000);
  const [second] = await resumeRuns([first.record]);
  expect(second.verdict).toBe("pass");
});

test("a breach that spans two breaks still fails, and the breaks add nothing to its length", async () => {
  const watch = [{ channel: "psu.current", max: "1 A", for: "50 s" }];
  const { first } = await broken({ steps: [ON, dwell("1 min", { watch })] }, 25_000);
  const [second] = await resumeRuns([first.record], abortAfter(25_000));
  const [third] = await resumeRuns([second.record]);
  expect([second.verdict, third.verdict]).toEqual(["aborted", "fail"]);
  expect(poweredMs(third.record)).toBeGreaterThan(48_000);
});

test("a watch keeps its worst value over two breaks, and one that has failed is not counted again", async () => {
  const watch = [
    { name: "Rail", channel: "psu.voltage", min: "1 V", max: "13 V", warn: { max: "10 V" } },
    { name: "Load", channel: "psu.current", max: "1 A", onFail: "continue" },
  ];
  const steps = [
    ON,
    { do: "section", name: "Soak", watch, steps: [dwell("2 s"), { ...ON, voltage: 5 }, dwell("1 min")] },
  ];
  const { first } = await broken(
    { steps, plan: { watch: [{ name: "All", channel: "psu.voltage", max: "14 V" }] } },
    25_000,
  );
  const [second] = await resumeRuns([first.record], abortAfter(25_000));
  const [third] = await resumeRuns([second.record]);
  expect(eventsIn(third.record, "check")).toMatchObject([
    { name: "Load", verdict: "fail" },
    { name: "Rail", verdict: "marginal", value: 12 },
    { name: "All", verdict: "pass", value: 12 },
  ]);
});

/** A blower whose pressure needs some seconds to come up to 110 Pa. */
const SLOW = {
  devices: { psu: SUPPLIES.DPS5020, duct: DUCT },
  bench: {
    simulation: {
      duct: {
        follows: "psu.voltage",
        points: [
          [0, 0],
          [12, 110],
        ],
        lag: "4 s",
      },
    },
  },
};

test.for([
  ["100 Pa", "pass"],
  ["109.8 Pa", "fail"],
])(
  "a unit gets back the settling time that the break took, and no more: at least %s is a %s",
  async ([min, verdict]) => {
    const { first } = await broken(
      { ...SLOW, steps: [ON, dwell("15 s"), { do: "check", channel: "duct.pressure", min }] },
      18_000,
    );
    const [second] = await resumeRuns([first.record]);
    expect(eventsIn(second.record, "check").map((check) => check.verdict)).toEqual(["retried", verdict]);
  },
);

test.for([
  [110, "pass"],
  [55, "fail"],
])("a watch waits for the unit to come up again, but not for ever: %s Pa is a %s", async ([pascals, verdict]) => {
  const watch = [{ channel: "duct.pressure", min: "100 Pa" }];
  const { first, folder } = await broken({ ...SLOW, steps: [ON, dwell("15 s"), dwell("30 s", { watch })] }, 47_000);
  const duct = {
    ...SLOW.bench.simulation.duct,
    points: [
      [0, 0],
      [12, pascals],
    ],
  };
  writeFiles(folder, { "after.json": benchEntry(SLOW.devices, { simulation: { duct } }) });
  const [second] = await resumeRuns([first.record], { bench: join(folder, "after.json") });
  expect([first.verdict, second.verdict]).toEqual(["aborted", verdict]);
});

test("a check that is stopped right at its verdict is not made again", async () => {
  const folder = scratch(planFiles({ steps: [ON, AT_12_V, dwell("5 s")] }));
  const controller = new AbortController();
  const onEvent = ({ type }) => type === "check" && controller.abort("SIGTERM");
  const first = await runPlan({
    plan: join(folder, "plan.json"),
    out: folder,
    sim: true,
    signal: controller.signal,
    onEvent,
  });
  expect(await resumeRuns([first.record])).toMatchObject([{ verdict: "pass", counts: { checks: 1 } }]);
});

test("a cleanup goes on from where it was", async () => {
  const rest = { do: "section", name: "Rest", watch: [{ channel: "psu.voltage", max: 1 }], steps: [dwell("40 s")] };
  const cleanup = [AT_12_V, { do: "set", device: "psu", output: false }, rest];
  const { first } = await broken({ steps: [ON], plan: { cleanup } }, 25_000);
  const [second] = await resumeRuns([first.record]);
  expect([first.verdict, second.verdict]).toEqual(["aborted", "pass"]);
  expect(eventsIn(second.record, "check").map(({ kind }) => kind)).toEqual(["check", "watch"]);
});

test.for([
  [undefined, "fail", "Unexpected trip"],
  ["OCP", "pass", "Expected trip"],
])(
  "a trip during the break is judged, with expectTrip %s, and nothing is switched on",
  async ([expectTrip, verdict, name]) => {
    const steps = [ON, { do: "section", name: "Soak", expectTrip, steps: [dwell("1 min")] }];
    const { first } = await broken({ steps }, 25_000);
    const frames = [];
    const prepared = await prepareResume([first.record], { onTrace: (line) => frames.push(line) });
    const clock = new VirtualClock();
    const simulation = simulate(prepared.bench, clock);
    simulation.unit("psu").trip("OCP");
    const [second] = await executeRun(prepared, { clock, simulation });
    expect(second).toMatchObject({ verdict, warnings: [], outputsOff: true });
    expect(eventsIn(second.record, "check")).toMatchObject([{ name, value: "OCP" }]);
    expect(frames.filter((line) => line.endsWith(DPS_ON))).toEqual([]);
  },
);

test("a failure after one resume cannot be lost by resuming the older record again", async () => {
  const { first } = await broken({ steps: [ON, dwell("1 min"), { ...AT_12_V, nominal: "5 V" }] }, 30_000);
  await resumeRuns([first.record]);
  await expect(resumeRuns([first.record])).rejects.toThrow(/resumed before, and a check failed then.*_resumed/);
});

test("a table goes on where it broke off, from the record's copy, and charge carries over", async () => {
  const files = { "profile.csv": "time (s),voltage (V)\n0,10\n100,5\n200,10\n300,10\n" };
  const steps = [ON, { do: "play", device: "psu", table: "profile.csv" }, { do: "measure", channel: "psu.charge" }];
  const { folder, first } = await broken({ steps, files }, 150_000);
  rmSync(join(folder, "profile.csv"));
  const [{ record, verdict }] = await resumeRuns([first.record]);
  expect(verdict).toBe("unchecked");
  expect(Math.abs(poweredMs(record) - 300_000)).toBeLessThan(5000);
  expect(eventsIn(record, "played").map(({ rows, skipped }) => [rows, skipped])).toEqual([
    [2, 0],
    [3, 0],
  ]);
  expect(eventsIn(record, "measure")[0].value * 3600).toBeCloseTo(251, -1);
});
