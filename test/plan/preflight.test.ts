import { describe, expect, test } from "vitest";
import { bind, json, problemsOf } from "./support.js";

const on = (device, more = {}) => ({ do: "set", device, output: true, ...more });
const volts = (voltage, device = "psu") => ({ do: "set", device, voltage });
const sweep = (range, ...steps) => ({ do: "sweep", as: "v", ...range, steps });
const dwell = (time) => ({ do: "dwell", for: time });

test("every problem is reported at once, in reading order, with its place and advice", async () => {
  const plan = `{
  "devices": { "psu": "supply", "dcut": "pressure" },
  "sampel": "1 s",
  "steps": [
    { "do": "set", "device": "psu", "voltage": "60 V", "curent": "1 A" },
    { "do": "dwel", "for": "1 s" },
    { "do": "check", "channel": "psu.voltag", "min": 1 },
    { "do": "check", "channel": "dcut.pressure", "min": 1 },
    { "do": "note", "text": "\${nothing}" }
  ]
}`;
  expect(await problemsOf({ "plan.json": plan })).toEqual([
    'plan.json:2:33 There is no device "dcut" in bench.json. Did you mean "duct"?',
    'plan.json:3:3 Unknown key "sampel". Did you mean "sample"?',
    "plan.json:5:48 60 V is above the 15 V ceiling of psu (bench.json). Lower it, or raise devices.psu.max.voltage.",
    'plan.json:5:56 Unknown key "curent". Did you mean "current"?',
    'plan.json:6:13 There is no step "dwel". Did you mean "dwell"?',
    'plan.json:7:33 psu, a DPS5020, has no channel "voltag". Did you mean "voltage"?',
    'plan.json:9:29 There is no param or variable "nothing" here. Add it under "params".',
  ]);
});

test.each([
  [volts(1, "pus"), 'Did you mean "psu"?'],
  [volts(1, "duct"), "duct is a DP1, not a supply"],
  [volts("70 V", "aux"), "60 V rating"],
  [volts(-1), "cannot be negative"],
  [{ do: "set", device: "psu" }, "sets nothing"],
  [{ do: "ramp", channel: "psu.power", to: 1, over: "1 s" }, "can ramp"],
  [{ do: "ramp", channel: "psu.current", to: 4, over: "1 s" }, "3 A ceiling"],
  [{ do: "ramp", channel: "psu.voltage", from: 16, to: 1, over: "1 s" }, "15 V ceiling"],
  [{ do: "ramp", channel: "psu.voltage", to: 1 }, "needs a speed"],
  [{ do: "ramp", channel: "psu.voltage", to: 1, over: "1 s", rate: "1 V/s" }, "not both"],
  [{ do: "ramp", channel: "psu.voltage", to: 1, rate: "0 V/s" }, "above zero"],
  [{ do: "ramp", channel: "psu.voltage", to: 1, over: "1 s", step: "1 mV" }, "steps of 0.01 V"],
  [dwell(500), "needs a unit"],
  [{ do: "check", channel: "pressure", min: 1 }, "duct.pressure"],
  [{ do: "check", channel: "aux.protection", equals: "none" }, "has no channel"],
  [{ do: "until", channel: "psu.voltage", min: 1 }, '"timeout" is missing'],
  [{ do: "until", channel: "psu.voltage", min: 1, timeout: "1 s", stableFor: "2 s" }, "could never hold"],
  [{ ...dwell("1 s"), watch: [{ channel: "psu.current" }] }, "has no bound"],
  [{ do: "protect", device: "aux", current: 1 }, "no over-current protection"],
  [{ do: "protect", device: "aux", clear: true }, "no protection to clear"],
  [{ do: "protect", device: "lab", power: 1 }, "no over-power protection"],
  [{ do: "store", device: "psu", group: 10, voltage: 1, current: 1 }, "at most 9"],
  [{ do: "store", device: "psu", group: 1, voltage: 16, current: 1 }, "15 V ceiling"],
  [{ do: "store", device: "psu", group: 1, voltage: 1 }, 'Give "current"'],
  [{ do: "recall", device: "aux", group: 2 }, "Group 2 of aux is empty"],
  [{ do: "configure", device: "duct", keyLock: true }, "It has unit, responseTime."],
  [{ do: "configure", device: "duct", address: 2 }, "cut the link"],
  [{ do: "configure", device: "duct", responseTime: "3 s" }, '"0.5 s", "1 s"'],
  [{ do: "section", name: "S" }, 'needs a list of "steps"'],
  [{ do: "section", name: "S", expectTrip: { device: "aux" }, steps: [] }, "aux has no protection"],
  [{ do: "section", name: "S", expectTrip: { device: "lab", protection: "OPP" }, steps: [] }, "lab has no OPP"],
  [{ do: "repeat", steps: [] }, "needs an end"],
  [{ do: "repeat", for: "1 h", steps: [{ do: "note", text: "x" }, dwell("0 s")] }, "would spin"],
  [sweep({ from: 1, to: 2, by: 0 }), "never reach"],
  [sweep({ from: "1 V", to: "2 A", by: 1 }), "wrong unit"],
  [sweep({ from: 0, to: 1e12, by: 1 }), "more values than the limit"],
  [sweep({}), 'needs "values"'],
  [{ do: "parallel", steps: [volts(1), { do: "section", name: "S", steps: [volts(2)] }] }, "Two parallel branches"],
  [on("psu", { current: 1 }), "whatever voltage was left"],
  [on("aux", { voltage: 1 }), "whatever current was left"],
  [{ do: "read", device: "psu" }, "There is no step"],
  [{ for: "1 s" }, 'has no "do"'],
  ["dwell", "A step is an object"],
])("%j is refused", async (step, words) => {
  expect(await problemsOf(json([step]))).toEqual([expect.stringContaining(words)]);
});

test.each([
  ["a current ceiling stands in for a current", [on("psu", { voltage: 1 })]],
  ["a ramp gives a voltage", [{ do: "ramp", channel: "psu.voltage", to: 1, over: "1 s" }, on("psu")]],
  ["a group of the bench gives both", [{ do: "recall", device: "aux", group: 1 }, on("aux")]],
  [
    "a sweep fills groups",
    [
      sweep({ from: 2, to: 4, by: 1 }, { do: "store", device: "aux", group: "${v}", voltage: 1, current: 1 }),
      { do: "recall", device: "aux", group: 3 },
    ],
  ],
  ["an answer is not known yet", [{ do: "prompt", text: "?", as: "v" }, volts("${v}"), dwell("${v} s"), on("psu")]],
  [
    "one branch drives and another reads",
    [{ do: "parallel", steps: [volts(1), volts(1, "aux"), { do: "check", channel: "psu.voltage", min: 0 }] }],
  ],
])("a plan is sound where %s", async (_, steps) => {
  expect(await problemsOf(json(steps))).toEqual([]);
});

test("a device of the wrong kind, and a trip that no supply can give, are refused", async () => {
  const trip = { do: "section", name: "S", expectTrip: true, steps: [] };
  expect(await problemsOf(json([], { devices: { duct: "supply" } }))).toEqual([expect.stringContaining("is a DP1")]);
  expect(await problemsOf(json([trip], { devices: { aux: "supply" } }))).toEqual([
    expect.stringContaining("No supply of this plan has protection"),
  ]);
});

test("with nobody to ask, a prompt needs a default, and the default is checked", async () => {
  const steps = [{ do: "prompt", text: "?" }, { do: "prompt", text: "?", as: "v", default: "20 V" }, volts("${v}")];
  expect(await problemsOf(json(steps), { canAsk: false })).toEqual([
    expect.stringContaining("Nobody is there"),
    expect.stringContaining("15 V ceiling"),
  ]);
});

test("a broken block does not hide the problems inside it, nor add any", async () => {
  const problems = await problemsOf(json([sweep({ values: [] }, volts("${v}"), volts(99))]));
  expect(problems).toEqual([expect.stringContaining("is empty"), expect.stringContaining("99 V")]);
});

describe("sweeps and params", () => {
  test("a mistake is reported once, with the value that shows it", async () => {
    const problems = await problemsOf(json([sweep({ from: "10 V", to: "20 V", by: "1 V" }, volts("${v}"))]));
    expect(problems).toEqual([expect.stringMatching(/16 V is above .* \(Here v is "16 V"\.\)$/)]);
  });

  test("one bad value in the middle of a long list is found", async () => {
    const values = Array.from({ length: 3000 }, (_, index) => (index === 1717 ? 50 : index / 1000));
    expect(await problemsOf(json([sweep({ values }, volts("${v}"))]))).toEqual([expect.stringContaining("50 V")]);
  });

  test("a param from the command line is checked", async () => {
    const files = json([volts("${rated}")], { params: { rated: "12 V" } });
    expect(await problemsOf(files, { params: { rated: "24v" } })).toEqual([expect.stringContaining("24 V is above")]);
  });

  test("sweeps of 10^24 rounds in all are checked to their far end", async () => {
    let step = { do: "set", device: "psu", voltage: "${a}", current: "${d}" };
    step = { do: "section", name: "${b} ${c}", steps: [step] };
    for (const as of ["d", "c", "b"]) step = { do: "sweep", as, from: 0, to: 1, by: 1e-6, steps: [step] };
    step = { do: "sweep", as: "a", from: 0, to: 15.01, by: 1e-5, steps: [step] };
    expect(await problemsOf(json([step]))).toContainEqual(expect.stringContaining("15.01 V is above"));
  });
});

describe("a bound plan", () => {
  test("has defaults for what it leaves out", async () => {
    expect(await bind(json([], { devices: { psu: "supply" } }))).toMatchObject({
      sampleMs: { psu: 1000 },
      watch: [],
      timeoutMs: null,
      cleanupTimeoutMs: 60_000,
      expectedMs: expect.any(Number),
    });
  });

  test("samples all devices alike, or each in its own way", async () => {
    const sample = { psu: "fastest", aux: "off", duct: "${often}" };
    const { sampleMs } = await bind(json([], { sample, params: { often: "100 ms" } }));
    expect(sampleMs).toEqual({ psu: 0, aux: null, lab: 1000, duct: 100 });
    expect(Object.values((await bind(json([], { sample: "off" }))).sampleMs)).toEqual([null, null, null, null]);
    expect(await problemsOf(json([], { sample: { pus: "1 s" } }))).toEqual([expect.stringContaining('mean "psu"')]);
  });

  test("knows how long its dwells and ramps take", async () => {
    const steps = [
      volts(2),
      { do: "ramp", channel: "psu.voltage", to: 12, rate: "2 V/s" },
      { do: "repeat", times: 3, steps: [dwell("10 s")] },
      sweep({ from: 1, to: 1000, by: 1 }, dwell("1 s")),
      { do: "parallel", steps: [dwell("2 s"), dwell("7 s")] },
      { do: "repeat", for: "1 min", steps: [dwell("1 s")] },
    ];
    const { expectedMs } = await bind(json(steps, { cleanup: [dwell("1 s")] }));
    const commandsMs = expectedMs - (5 + 30 + 1000 + 7 + 60 + 1) * 1000;
    expect(commandsMs).toBeGreaterThan(3000);
    expect(commandsMs).toBeLessThan(7000);
  });

  test("is refused if its cleanup cannot end in time, but not if its steps cannot", async () => {
    const cleanup = [{ do: "repeat", times: 2, steps: [dwell("1 min")] }];
    expect(await problemsOf(json([], { cleanup }))).toEqual([expect.stringMatching(/2 min.*1 min.*"cleanupTimeout"/)]);
    expect(await problemsOf(json(cleanup, { cleanup, cleanupTimeout: "3 min", timeout: "1 s" }))).toEqual([]);
  });

  test("has an outline that goes on into includes and the cleanup", async () => {
    const steps = [
      sweep({ values: [1, 2] }, volts("${v}")),
      { do: "include", plan: "inner.json", params: { t: "2 s" } },
    ];
    const inner = { params: { t: "1 s" }, steps: [dwell("${t}")] };
    const { outline } = await bind({ ...json(steps, { cleanup: [volts(0)] }), "inner.json": inner });
    expect(outline.map(({ step, text }) => `${step} ${text}`)).toEqual([
      "1 Sweep v over 1, 2",
      "1.1 Set psu to ${v}",
      "2 Include inner.json",
      "2.1 Dwell for 2 s",
      "cleanup.1 Set psu to 0 V",
    ]);
  });
});
