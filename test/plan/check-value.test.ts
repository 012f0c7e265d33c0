import { expect, test } from "vitest";
import { judge } from "../../src/engine/judging/judge.js";
import { compile } from "../../src/plan/compile/compile.js";

const around = { devices: new Map(), canAsk: false, onFail: "continue" };

test.each([
  ["3,30 V", { min: "3.2 V", max: "3400 mV" }, "pass"],
  [" 3300 mV\n", { min: 3.2, max: 3.4 }, "pass"],
  ["3.30", { equals: "3.3 V" }, "pass"],
  ["3300", { unit: "mV", min: "3.2 V", max: "3.4 V" }, "pass"],
  ["1.10", { equals: "1.10" }, "pass"],
  ["yes", { equals: true }, "pass"],
  ["1.1", { equals: "1.10" }, "fail"],
  ["1", { equals: "1A" }, "fail"],
  ["50", { min: "100 mA" }, "fail"],
  ["3.3 A", { min: "1 V" }, "fail"],
  ["1,500", { min: 1 }, "fail"],
  ["1.2.3", { min: 1 }, "fail"],
  ["0x10", { max: 5 }, "fail"],
  ["3 errors", { max: 5 }, "fail"],
  ["", { max: 5 }, "fail"],
  ["", { equals: 0 }, "fail"],
  ["", { equals: false }, "fail"],
])("%j against %j: %s", (value, limit, verdict) => {
  const { action, flaws } = compile({ do: "check", value, ...limit }, around);
  expect(flaws).toEqual([]);
  expect(judge(action.value, action.limit.bounds)).toBe(verdict);
});

test.each([{}, { value: "1", channel: "psu.voltage" }, { value: "1", retries: 2 }])("%j is refused", (keys) => {
  expect(compile({ do: "check", min: 1, ...keys }, around).flaws).toHaveLength(1);
});
