import { expect, test } from "vitest";
import { checkJobs, jobWarnings } from "../../src/schedule/check-jobs.js";
import { parseCron } from "../../src/schedule/cron.js";
import { scheduleOf } from "./support.js";

test.each([
  ["0 2 */2 * mon", /matches "\*\/2" or the weekday "mon".*both.*"1-31\/2"/],
  ["0 0 2 1-7 * */2", /both.*"0-6\/2"/],
  ["0 2 1-31 * mon", /only on the days that match "mon".*every day.*"1-31"/],
  ["0 2 15 * mon-sun", /only on the days that match "15"/],
])("%s, which classic cron reads otherwise, is warned of", (cron, warning) => {
  expect(parseCron(cron).warning).toMatch(warning);
});

test.each([
  "0 2 */2 * *",
  "0 2 * * */2",
  "0 2 1-31/2 * mon",
  "0 2 1,15 * mon",
  "0 2 */1 * mon",
  "0 2 */2 * 0-6",
  "@weekly",
])("%s means the same to both", (cron) => {
  expect(parseCron(cron).warning).toBeUndefined();
});

test("the warning has the job's place, and the job fires on either day", async () => {
  const { jobs } = scheduleOf({ timezone: "UTC", jobs: [{ name: "odd", cron: "0 0 */2 * mon", plan: "a.json" }] });
  const checked = await checkJobs(jobs, { prepare: async () => ({ ports: [], warnings: [] }) });
  expect(jobWarnings(checked, 0)).toEqual([expect.stringMatching(/schedule\.json:\d+:\d+ +odd: .*Classic cron/)]);
  // A Monday with an even date.
  expect(jobs[0].timetable.after(Date.parse("2026-06-07T12:00Z"))).toBe(Date.parse("2026-06-08T00:00Z"));
});
