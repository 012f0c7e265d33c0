import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { capabilityOf } from "../../src/lot/capability.js";
import { binsOf } from "../../src/lot/views/histogram.js";
import { indexText } from "../../src/lot/views/words.js";
import { need } from "../support/tools.js";
import { NIST } from "./support.js";

const LIMITS = { min: 44, max: 56 };

test("the e-Handbook's individuals example", () => {
  const figures = { mean: 50.81, lcl: 45.8159, ucl: 55.8041, cp: 1.2014, cpk: 1.0392, pp: 0.9834, ppk: 0.8506 };
  const found = capabilityOf(NIST, LIMITS, 1);
  for (const [name, figure] of Object.entries(figures)) expect(found[name], name).toBeCloseTo(figure, 4);
  expect(found.outOfControl).toBe(0);
});

test("one limit gives Cpk and no Cp, and none gives only control limits", () => {
  const upper = { cp: null, pp: null, cpk: expect.closeTo(1.0392, 4) };
  expect(capabilityOf(NIST, { min: null, max: 56 }, 1)).toMatchObject(upper);
  expect(capabilityOf(NIST, { min: 52, max: null }, 1).cpk).toBeLessThan(0);
  expect(capabilityOf(NIST, { min: null, max: null }, 1)).toMatchObject({ cpk: null, ucl: expect.closeTo(55.8041, 4) });
});

test.each([
  [[], /Too few/],
  [NIST.slice(1), /Too few/],
  [NIST.map(() => 50), /No spread/],
  [NIST.map((_, index) => (index % 2 ? 0.1 + 0.2 : 0.3)), /No spread/],
  [NIST.map((_, index) => 50 + (index % 2) / 10), /too coarse/],
  [[...NIST, ...NIST].map((_, index) => 50 + Math.floor(index / 4) / 10), /too coarse/],
])("%j gives a remark and no figure", (values, remark) => {
  const none = { cp: null, cpk: null, pp: null, ppk: null, ucl: null, lcl: null };
  expect(capabilityOf(values, LIMITS, 1)).toMatchObject({ ...none, remarks: [expect.stringMatching(remark)] });
});

test("other data agree with scipy", (context) => {
  need(context, "scipy");
  const script = `
import json, numpy as np
from scipy import stats
rng, cases = np.random.default_rng(7), []
for x in [rng.normal(12, .05, 200), rng.lognormal(0, 1, 35), 1e9 + rng.normal(0, 3, 60), rng.normal(-4e-7, 1e-8, 10),
          np.linspace(0, 5, 80) + rng.normal(0, .2, 80)]:
    lo, hi = np.quantile(x, .02), x.max() + np.ptp(x)
    mean, overall, within = stats.tmean(x), stats.tstd(x), np.abs(np.diff(x)).mean() / 1.128
    near = min(hi - mean, mean - lo)
    cases.append([list(x), dict(min=lo, max=hi), dict(mean=mean, ucl=mean + 3 * within, lcl=mean - 3 * within,
        cp=(hi - lo) / 6 / within, cpk=near / 3 / within, pp=(hi - lo) / 6 / overall, ppk=near / 3 / overall,
        outOfControl=int((abs(x - mean) > 3 * within).sum()))])
print(json.dumps(cases))`;
  const cases = JSON.parse(execFileSync("/usr/bin/python3", ["-c", script], { encoding: "utf8" }));
  expect(cases).toHaveLength(5);
  for (const [values, limits, figures] of cases) {
    const found = capabilityOf(values, limits, null);
    for (const [name, figure] of Object.entries<number>(figures)) {
      expect(Math.abs(found[name] - figure), name).toBeLessThanOrEqual(Math.abs(figure) * 1e-6);
    }
  }
});

test("a histogram holds every value, in a few bins", () => {
  const values = fc.array(fc.double({ min: -1e12, max: 1e12, noNaN: true }), { minLength: 1, maxLength: 80 });
  const holds = (some) => {
    const { counts } = binsOf(some);
    return counts.length <= 80 && counts.reduce((sum, count) => sum + count) === some.length;
  };
  fc.assert(fc.property(values, holds), { seed: 1, numRuns: 300 });
});

test("rounding never lifts an index to what a customer demands", () => {
  expect([1.0392, 1.3296, 1.33, 0.9999].map(indexText)).toEqual(["1.04", "1.329", "1.33", "0.999"]);
});
