import { expect, test } from "vitest";
import { verificationText } from "../../src/cli/records/verify.js";
import { writeDurably } from "../../src/record/durable.js";
import { sealRecord } from "../../src/record/seal.js";
import { verifyRecord } from "../../src/record/verify.js";
import { zipRecord } from "../../src/record/zip.js";
import { end, journal, lines, start } from "../report/journal.js";
import { writeFiles } from "../support/files.js";

const ALIVE = { t: 1, type: "alive" };
const STOPPING = { t: 1, type: "stopping", cause: "finished", reason: "" };
const FAILED = { t: 1, type: "check", verdict: "fail" };

async function sealedAs(text) {
  const folder = journal([]);
  writeFiles(folder, { "journal.jsonl": text });
  await sealRecord(folder);
  return folder;
}

test.each([
  ["Line 3 of journal.jsonl is a second end, after the end on line 2.", lines([start(), end(2), end(3)])],
  ["Line 3 of journal.jsonl follows the end on line 2.", lines([start(), end(2), ALIVE])],
  ["Line 2 of journal.jsonl is a second start.", lines([start(), start(), end(2)])],
  ["Line 1 of journal.jsonl is not a start.", lines([ALIVE, end(2)])],
  ["Line 3 of journal.jsonl stops a run that had stopped on line 2.", lines([start(), STOPPING, STOPPING, end(2)])],
  ["Line 3 of journal.jsonl passes a run that failed on line 2.", lines([start(), FAILED, end(2)])],
  ["Line 2 of journal.jsonl is an end with no verdict.", lines([start(), { t: 2, type: "end" }])],
  ["Line 2 of journal.jsonl is not an event.", lines([start(), null, end(2)])],
  ["Line 3 of journal.jsonl is cut off.", `${lines([start(), end(2)])}{"t":3`],
  ["journal.jsonl has no end.", lines([start(), ALIVE])],
  ["journal.jsonl has no end.", ""],
])("a journal that matches its seal is not intact if: %s", async (journalFault, text) => {
  const verification = await verifyRecord(await sealedAs(text));
  expect(verification).toMatchObject({ intact: false, differences: [], journalFault });
  expect(verificationText("R", verification)).toContain(`R is NOT intact.\n  ${journalFault}`);
});

test("a zip's journal is checked too", async () => {
  const folder = await sealedAs(lines([start(), end(2), end(3)]));
  await writeDurably(`${folder}.zip`, zipRecord(folder));
  expect((await verifyRecord(`${folder}.zip`)).journalFault).toContain("a second end");
});

test("events of unknown kinds, and lines longer than one read, are no fault", async () => {
  const long = { t: 1, type: "note", text: "é".repeat(100_000) };
  const folder = await sealedAs(lines([start(), { t: 1, type: "new" }, long, STOPPING, end(2)]));
  expect((await verifyRecord(folder)).intact).toBe(true);
});
