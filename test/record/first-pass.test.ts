import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Catalogue } from "../../src/record/catalogue.js";
import { selectRuns } from "../../src/record/selection.js";
import { check, end, journal, lines, sealed, start } from "../report/journal.js";
import { benchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";

const FAILED = check(1, 11);
const PASSED = check(1, 12);
const day = (number, rest = {}) => start({ startedAt: `2026-03-0${number}T09:00:00.000Z`, dut: "SN-7", ...rest });
const passing = (head) => [head, PASSED, end(2)];

async function listed(...records) {
  const root = scratch();
  for (const [index, events] of records.entries()) {
    const folder = journal(events, join(root, String(index)));
    if (events.at(-1).type === "end") await sealed(events, folder);
  }
  const catalogue = new Catalogue(root, { wall: () => Date.now() + 60_000 });
  const select = async (filter = {}) => selectRuns((await catalogue.list()).runs, filter);
  return { root, select, firstPass: (await select()).yield.firstPass };
}

test.each(["aborted", "error", "interrupted", "unclosed"])("a failed check is a failed first pass: %s", async (how) => {
  const first = [day(1), FAILED, ...(how === "unclosed" ? [] : [end(2, how)])];
  expect((await listed(first, passing(day(2)))).firstPass).toEqual({ passed: 0, total: 1, percent: 0 });
});

test("a run that broke off with no failed check, or was simulated, is no first pass", async () => {
  const aborted = [day(1), check(1, 11, { verdict: "retried" }), PASSED, end(2, "aborted")];
  const simulated = [day(2, { simulated: true }), FAILED, end(2, "aborted")];
  expect((await listed(aborted, simulated, passing(day(3)))).firstPass).toMatchObject({ passed: 1, total: 1 });
});

test("the records of a resumed run count once, and as failed if any of them has a failure", async () => {
  const resumed = day(1, { resumes: { id: "earlier", folder: "0" } });
  const { firstPass } = await listed([day(1), end(2, "aborted")], passing(resumed), [resumed, FAILED, end(2, "fail")]);
  expect(firstPass).toMatchObject({ passed: 0, total: 1 });
});

test("the failures of a growing journal are counted once each", async () => {
  const { root, select } = await listed([day(1), FAILED]);
  appendFileSync(join(root, "0/journal.jsonl"), lines([PASSED, FAILED]));
  for (const { runs } of await Promise.all([select(), select()])) expect(runs).toMatchObject([{ failedChecks: 2 }]);
});

test("a run that goes on after a failed check is listed as FAILING", async () => {
  const { root } = await listed([day(1), FAILED]);
  expect((await benchseq(["runs", root])).stdout).toContain("FAILING (1 check failed)");
});

test("case, spaces and a scanner's control characters do not make another unit", async () => {
  const spellings = [" SN-7", "SN-7\r", "\u0002SN-7\u0003"];
  const retests = spellings.map((dut, index) => passing(day(index + 2, { dut })));
  const first = [day(1, { dut: "sn-7" }), FAILED, end(2, "fail")];
  const { firstPass, select } = await listed(first, ...retests, passing(day(5, { dut: "SN-70" })));
  expect(firstPass).toMatchObject({ passed: 1, total: 2 });
  expect((await select({ dut: " Sn-7\r" })).runs.map(({ dut }) => dut)).toEqual(["sn-7", ...spellings]);
});
