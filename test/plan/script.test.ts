import { basename } from "node:path";
import { describe, expect, test } from "vitest";
import { bind, fakeHost, json, load, play, problemsOf, STARTED_AT, script, startPlan } from "./support.js";

test("a script gives the same commands as the JSON plan that says the same", async () => {
  const watch = [{ channel: "psu.current", max: "1 A" }];
  const steps = [
    { do: "zero", device: "duct" },
    { do: "configure", device: "psu", keyLock: true },
    { do: "protect", device: "psu", current: "2 A" },
    { do: "store", device: "psu", group: 1, voltage: 5, current: 1 },
    { do: "recall", device: "psu", group: 1, output: true },
    {
      do: "section",
      name: "S",
      expectTrip: "OCP",
      timeout: "1 min",
      onFail: "stop",
      steps: [
        { do: "ramp", channel: "psu.voltage", to: 12, over: "2 s", watch },
        { do: "repeat", times: 2, steps: [{ do: "check", channel: "psu.mode", equals: "CV", retries: 1 }] },
      ],
    },
    { do: "sweep", as: "v", from: 0.1, to: 0.3, by: 0.1, steps: [{ do: "set", device: "psu", voltage: "${v}" }] },
    { do: "repeat", for: "5 s", watch, steps: [{ do: "dwell", for: "2 s" }] },
    { do: "until", channel: "duct.pressure", min: 5, timeout: "1 s" },
    { do: "prompt", text: "Ready?", type: "text", default: "yes" },
  ];
  const body = `
    const watch = ${JSON.stringify(watch)};
    await duct.zero();
    await psu.configure({ keyLock: true });
    await psu.protect({ current: "2 A" });
    await psu.store(1, { voltage: 5, current: 1 });
    await psu.recall(1, { output: true });
    await test.section("S", { expectTrip: "OCP", timeout: "1 min", onFail: "stop" }, async () => {
      await psu.ramp("voltage", { to: 12, over: "2 s", watch });
      await test.repeat(2, () => psu.check("mode", { equals: "CV", retries: 1 }));
    });
    await test.sweep("v", { from: 0.1, to: 0.3, by: 0.1 }, (voltage) => psu.set({ voltage }));
    await test.repeat({ for: "5 s", watch }, () => test.dwell("2 s"));
    await duct.until("pressure", { min: 5, timeout: "1 s" });
    await test.prompt("Ready?", { type: "text", default: "yes" });`;
  const placeless = ({ steps }) => steps.map(({ where: _, ...step }) => step);
  const fromJson = await play(json(steps, { cleanup: [{ do: "note", text: "bye" }] }));
  const fromScript = await play(script(body, 'cleanup: (_, test) => test.note("bye"),'));
  expect(fromJson.steps.length).toBeGreaterThan(20);
  expect(placeless(fromScript)).toEqual(placeless(fromJson));
});

test("answers reach the script, and a missing value stays missing", async () => {
  const body = `
    const { voltage, current } = await psu.read();
    const { passed } = await psu.check("voltage", { min: 0 });
    const inner = await test.section("S", async () => (await test.prompt("?")) + " \${x}");
    await test.note([voltage, passed, inner, test.params.n, test.dut].join());
    for (const value of [current * 2, -1 / 0, undefined, null, {}]) await test.check("x", value, { max: 1 });`;
  const answers = { read: { voltage: 12, current: null }, check: { passed: false, value: 1 }, prompt: "typed" };
  const options = { answer: ({ command }) => answers[command.do], params: { n: "7" } };
  const { notes, commands } = await play(script(body, "params: { n: 1 },"), options);
  expect(notes).toEqual(["12,false,typed ${x},7,SN-1"]);
  expect(commands.slice(-5).map(({ value, detail }) => [value, detail.split(" computed ")[1]])).toEqual([
    [null, "NaN"],
    [null, "-Infinity"],
    [null, "undefined"],
    [null, "null"],
    [null, "an object"],
  ]);
});

test("Date and Math.random follow the run, and console output goes to the record", async () => {
  const files = script(`
    await test.dwell("48 h");
    console.log(Date.now(), new Date(), new Date(0).getTime(), new Date() instanceof Date, { list: [1] });
    console.error(Math.random());`);
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => play(files, { context: { seed } })));
  expect(first.logs[0]).toBe(`${STARTED_AT + 48 * 3_600_000} 2030-01-03T00:00:00.000Z 0 true { list: [ 1 ] }`);
  expect(again.logs).toEqual(first.logs);
  expect(other.logs[1]).not.toBe(first.logs[1]);
});

test("branches run together, each in its own section", async () => {
  const { steps, error } = await play(
    script(`
    const branch = (name, time) => () => test.section(name, async () => { await test.dwell(time); await test.note(name); });
    await test.parallel([branch("slow", "5 s"), branch("quick", "2 s")]);
    await Promise.all([branch("late", "3 s")(), 1, test.dwell("1 s").then(() => test.note("early"))]);`),
  );
  expect(error).toBeUndefined();
  const notes = steps.filter(({ command }) => command.do === "note");
  expect(notes.map(({ command, section, at }) => [command.text, section, at])).toEqual([
    ["quick", ["quick"], 2000],
    ["slow", ["slow"], 5000],
    ["early", [], 6000],
    ["late", ["late"], 8000],
  ]);
  expect(new Set(steps.map(({ id }) => id)).size).toBe(steps.length);
});

test("the same answers in the same order give the same steps, however quickly they come", async () => {
  const bound = await bind(
    script(`
    let turn = 0;
    const pause = (ms) => test.dwell(ms + " ms").then(() => test.note(++turn + " at " + Date.now()));
    await test.parallel([
      () => test.repeat(4, () => test.dwell(70 + ++turn + " ms")),
      () => Promise.all([pause(100), test.sweep("ms", [30, 90, 50], pause)]),
    ]);`),
  );
  const live = startPlan(bound);
  const host = fakeHost(live.clock);
  const recorded = [];
  const record = async (step) => {
    const answer = await host.perform(step);
    recorded.push({ id: step.id, given: step.given, answer });
    return answer;
  };
  await live.run.steps({ ...host, perform: record });

  const asked = new Map();
  const replayed = [];
  const replay = (step) =>
    new Promise((resolve) => {
      asked.set(step.id, { given: step.given, resolve });
      while (asked.has(recorded[replayed.length]?.id)) {
        const { id, answer } = recorded[replayed.length];
        replayed.push({ id, given: asked.get(id).given, answer });
        asked.get(id).resolve(answer);
      }
    });
  await startPlan(bound).run.steps({ ...host, perform: replay });
  expect(replayed).toEqual(recorded);
});

test("after a fail-stop the script hears nothing more, and its cleanup runs with its state", async () => {
  const body = `
    this.stage = "reached";
    try { await psu.check("voltage", { min: 1 }); } catch { await test.note("caught"); } finally { console.log("finally"); }`;
  const answer = ({ command }, host) => void (command.do === "check" && host.cancellation.cancel());
  const played = await play(script(body, "cleanup(_, test) { return test.note(this.stage); },"), { answer });
  expect(played).toMatchObject({ notes: ["reached"], logs: [], error: { code: "CANCELLED" } });
});

describe("a mistake ends the run, names its line, and sends nothing", () => {
  const SLOW = 'const slow = async () => {\nawait test.dwell("1 s"); };';
  test.each([
    ["try { await psu.set({ voltage: 4 * 5 }); } catch {}", "REFUSED", /plan\.ts:3:17 {2}20 V is above/],
    ["await psu.set({ voltage: 0 / 0 });", "REFUSED", /"NaN" is not a quantity/],
    ["await psu.check('voltage', { min: test.params.typo, max: 5 });", "REFUSED", /"undefined" is not a quantity/],
    ["await duct.ramp('pressure', { to: 1, over: '1 s' });", "REFUSED", /not a supply/],
    ["await psu.set('12 V');", "PLAN", /:3:11 {2}This call takes its values in \{ \}/],
    ["psu.set({ voltage: 1 });", "PLAN", /:3:5 {2}Nothing waits for this call\. Put "await"/],
    ["await test.check('x', psu.read(), { min: 0 });", "PLAN", /"value" is a promise.*await/],
    [`${SLOW}\nslow();\nawait test.note("x");`, "PLAN", /:4:12 .*"await".*called from .*plan\.ts:5:1/],
    [`${SLOW}\nslow();`, "PLAN", /:4:12 .*still running when its part of the plan ended.*"await"/],
    ["[1, 2].forEach(async (voltage) => await psu.set({ voltage }));", "PLAN", /"await"/],
    ["(async () => { throw new Error('lost'); })();", "PLAN", /:3:22 {2}Error: lost/],
    ["await new Promise(() => {});", "PLAN", /never settles/],
    ["await new Promise((done) => setTimeout(done, 5));", "PLAN", /:3:29 .*test\.dwell/],
  ])("%s", async (body, code, words) => {
    const { error, steps } = await play(script(body));
    expect(error).toMatchObject({ code, message: expect.stringMatching(words) });
    expect(steps).toEqual([]);
  });
});

test("two branches may not drive one supply, even in turn", async () => {
  const { error, commands } = await play(
    script(`await test.parallel([
      () => psu.set({ voltage: 1 }),
      async () => { await test.dwell("5 s"); await psu.set({ voltage: 2 }); },
    ]);`),
  );
  expect(error).toMatchObject({ code: "REFUSED", message: expect.stringMatching(/:5:\d+ {2}Two parallel branches/) });
  expect(commands.filter((command) => command.do === "set")).toHaveLength(1);
});

describe("loading", () => {
  const files = {
    "plan.js": `const { definePlan } = require("benchseq");
      const { soak } = require("./lib/soak.js");
      module.exports = definePlan({ name: require("./data.json").name + require("tiny"), run: (_, test) => soak(test) });`,
    "lib/soak.ts": `interface Unused { a: 1 }\n\nexport async function soak(test: any) {\n  await test.section("S", async () => {\n    await test.dwell("1 s");\n    throw new RangeError("too hot");\n  });\n}`,
    "data.json": { name: "Soak" },
    "node_modules/tiny/package.json": { main: "main.js" },
    "node_modules/tiny/main.js": 'module.exports = "!";',
  };

  test("follows imports, and lists them for the record", async () => {
    const plan = await load(files);
    expect(plan.name).toBe("Soak!");
    expect(plan.imports.map(({ path }) => basename(path))).toEqual(["data.json", "soak.ts", "main.js", "package.json"]);
  });

  test("lets an exception name the imported file and its line", async () => {
    const { error } = await play(files);
    expect(error).toMatchObject({
      code: "PLAN",
      message: expect.stringMatching(/soak\.ts:6:11 {2}RangeError: too hot/),
    });
  });

  test.each([
    ['const é = "ü" +;', /^plan\.ts:1:16 Unexpected ";"/],
    ['import fs from "node:fs"; fs.x;', /^plan\.ts:1:16 A plan cannot import "node:fs"/],
    ['import "./gone";', /^plan\.ts:1:8 Could not resolve/],
    ["export const plan = {};", /exports no plan/],
    ["\nthrow new Error('early');", /^plan\.ts:2:7 Error: early/],
  ])("refuses %s", async (text, words) => {
    expect(await problemsOf({ "plan.ts": text })).toEqual([expect.stringMatching(words)]);
  });

  test("checks the plan's keys against the bench, with their places", async () => {
    const text = `export default {
  devices: { psu: "supply", dcut: "pressure" },
  watch: [
    { channel: "psu.current", max: 1 },
    { channel: "psu.curent", max: 1 },
  ],
  async run() {},
};`;
    expect(await problemsOf({ "plan.ts": text })).toEqual([
      expect.stringMatching(/^plan\.ts:2:29 There is no device "dcut"/),
      expect.stringMatching(/^plan\.ts:5:7 .*Did you mean "current"/),
    ]);
  });
});
