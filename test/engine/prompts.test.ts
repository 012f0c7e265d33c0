import { join } from "node:path";
import { expect, test } from "vitest";
import { sleep } from "../../src/core/clock.js";
import { runPlan } from "../../src/index.js";
import { scratch } from "../support/files.js";
import { planFiles, play } from "./support.js";

/** Gives `typed` in turn, and returns the run with why each was asked again. */
async function answered(prompt, typed, more = []) {
  const problems = [];
  const left = [...typed];
  async function ask(_, { problem }) {
    if (problem) problems.push(problem);
    return left.shift();
  }
  return { ...(await play({ steps: [{ do: "prompt", text: "Well?", ...prompt }, ...more], ask })), problems };
}

const GAP = { unit: "mm", min: 7.9, max: 8.1 };
const COLOUR = { choices: ["Green", "Grey", "Red"], equals: "green" };

test.each([
  [{ type: "yesNo", equals: true }, "Y", true, "pass"],
  [{ equals: true }, " yes\r", true, "pass"],
  [{ type: "yesNo", equals: "yes" }, "N", false, "fail"],
  [GAP, "8,01", 8.01, "pass"],
  [GAP, "８.０ mm", 8, "pass"],
  [GAP, "8.2", 8.2, "fail"],
  [{ type: "number", max: "500 mA" }, "450", 450, "pass"],
  [{ type: "number", max: "500 mA" }, "0,6 A", 600, "fail"],
  [COLOUR, "GREEN", "Green", "pass"],
  [COLOUR, "1", "Green", "pass"],
  [COLOUR, "r", "Red", "fail"],
  [{ equals: "1.10" }, "1.1", "1.1", "fail"],
])("%j reads %j as %j, which is a %s", async (prompt, typed, value, verdict) => {
  expect(await answered(prompt, [typed])).toMatchObject({ verdict, problems: [], checks: [{ name: "Well?", value }] });
});

test.each([
  [{ type: "yesNo", equals: true }, ["", "SN-0042", "y"]],
  [GAP, ["eight", "8,010", "8 V", "8"]],
  [COLOUR, ["gr", "4", "green"]],
])("%j asks again until it can read the answer", async (prompt, typed) => {
  const run = await answered(prompt, typed);
  expect([run.verdict, run.checks.length, run.problems.length]).toEqual(["pass", 1, typed.length - 1]);
});

test("a bare answer is compared with its default", async () => {
  const run = await answered({ as: "limit", default: "400 mA" }, ["500", "0.5"]);
  expect(run.problems).toEqual([expect.stringMatching(/The answer 500 has no unit/)]);
  expect(run.of("prompt")).toMatchObject([{ answer: "0.5" }]);
});

test("a number keeps its prefix in a variable", async () => {
  const set = { do: "set", device: "psu", current: "${limit}" };
  const run = await answered({ unit: "mA", as: "limit" }, ["250"], [set]);
  expect(run.state().currentSet).toBe(0.25);
});

test("a timeout starts when the question is shown", async () => {
  const stand = {};
  async function ask(_, { queue }) {
    const shown = queue();
    await sleep(stand.clock, 60_000);
    shown();
    return new Promise(() => undefined);
  }
  const steps = [{ do: "prompt", text: "Lit?", equals: true, default: "no", timeout: "5 s" }];
  const run = await play({ steps, ask, before: (_, given) => Object.assign(stand, { clock: given }) });
  expect(run.checks).toMatchObject([{ verdict: "fail", detail: "the default, since nobody answered" }]);
  expect(run.checks[0].t - run.of("step")[0].t).toBe(65_000);
});

test.each([
  [{ type: "confirm", equals: true }, /cannot fail/],
  [{ image: "gone.png" }, /gone\.png/],
  [{ type: "choice" }, /needs "choices"/],
  [{ ...COLOUR, equals: "blue" }, /No answer could be that/],
  [{ ...GAP, default: "wide" }, /Give a number in mm/],
])("%j is refused before the run", async (prompt, message) => {
  await expect(answered(prompt, [])).rejects.toThrow(message);
});

test("a script gets typed values, and its plain prompt wants an answer", async () => {
  const script = `export default { devices: {}, dut: { pattern: "SN-\\\\d+" }, async run(_, test) {
    const answers = [await test.prompt("Name?"), await test.prompt("Lit?", { type: "yesNo", image: "led.svg" }), await test.prompt("Gap?", { unit: "mm" })];
    await test.check("All", JSON.stringify(answers), { equals: '["1",true,1]' });
  } };`;
  const folder = scratch(planFiles({ steps: [], files: { "plan.js": script, "led.svg": "<svg/>" } }));
  const options = { plan: join(folder, "plan.js"), out: join(folder, "out"), sim: true };
  const ask = async ({ wantsAnswer, type, image }) =>
    wantsAnswer && (type !== "yesNo" || image.name === "led.svg") ? "1" : "";
  expect((await runPlan({ ...options, dut: "SN-1", ask })).verdict).toBe("pass");
  await expect(runPlan({ ...options, dut: "SN-1x", ask })).rejects.toThrow(
    "does not match the plan's pattern, SN-\\d+.",
  );
});
