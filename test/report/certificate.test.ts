import { execFileSync } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sha256OfFile } from "../../src/record/contents.js";
import { verifyRecord } from "../../src/record/verify.js";
import { certificatePage } from "../../src/report/certificate/page.js";
import { statementOf } from "../../src/report/certificate/statement.js";
import { measure } from "../lot/support.js";
import { benchseq } from "../support/cli.js";
import { need } from "../support/tools.js";
import { useChromium } from "./browser.js";
import { check, end, PASSING, read, sealed, start } from "./journal.js";

const openTab = useChromium();
const pageOf = async (folder, key = undefined) => certificatePage(await statementOf(folder, key));
const words = (html) => html.replace(/<style>.*?<\/style>|<[^>]*>/gs, " ");

test("a certificate gives identity, values, calibration and the record's hash, and leaves the record alone", async () => {
  const record = await sealed(PASSING);
  const { code, stdout } = await benchseq(["report", record, "--certificate"]);
  expect([code, stdout.trim()]).toEqual([0, `${record}.certificate.html`]);
  const text = words(read("/", stdout.trim()));
  const hash = await sha256OfFile(join(record, "SHA256SUMS"));
  const facts = [
    "PASS",
    "SN-0042",
    "12.00 V",
    "11.88 to 12.12 V",
    "PS-0042",
    "2027-01-31",
    PASSING[0].id,
    hash,
    "Signature",
  ];
  for (const fact of facts) expect(text).toContain(fact);
  expect((await verifyRecord(record)).intact).toBe(true);
});

test("a curve's point says where it lies, and a measurement that it was not judged", async () => {
  const point = check(1, 12, { name: "Load line", curve: "Load line", expected: "11.88 V to 12.12 V at 1.50 A" });
  const text = words(await pageOf(await sealed([start(), point, measure("Firmware", "1.10"), end(4, "pass")])));
  expect(text).toMatch(
    /Load line \(at 1\.50 A\) +12\.00 V +11\.88 to 12\.12 V +✓ pass +Firmware +1\.10 +– +not judged/,
  );
});

test.each([
  ["FAIL", [start(), check(1, 12), check(2, 11, { name: "Other" }), end(3, "fail")], () => {}],
  ["ABORTED", [start(), check(1, 12), end(3, "aborted")], () => {}],
  ["UNCHECKED", [start(), end(3, "unchecked")], () => {}],
  ["SIMULATED", [start({ simulated: true }), ...PASSING.slice(1)], () => {}],
  ["NOT VERIFIED", PASSING, (record) => writeFileSync(join(record, "checks.csv"), "")],
  ["NOT VERIFIED", PASSING, (record) => rmSync(join(record, "SHA256SUMS"))],
  ["NOT VERIFIED", [start(), check(1, 11), end(3, "pass")], () => {}],
  ["NOT VERIFIED", PASSING, () => generateKeyPairSync("ed25519").publicKey],
])("%s never looks like a pass (%#)", async (word, events, spoil) => {
  const record = await sealed(events);
  const text = words(await pageOf(record, spoil(record)));
  expect(text).toMatch(new RegExp(`Not a certificate.*✕ ${word}`, "s"));
  expect(text).not.toMatch(/pass|✓|Approved/i);
});

test("it prints on one page, however many checks there are, and a failure is always on it", async (context) => {
  need(context, "pdftotext");
  const { page } = await openTab(context);
  const meta = { order: "WO-1", customer: "Example", batch: "7", revision: "C" };
  for (const count of [8, 16, 30, 60, 120, 400]) {
    const name = (index) => `Rail ${index} of the main board at the rated load, when warm and after the soak`;
    const checks = Array.from({ length: count }, (_, index) => check(1, 12, { name: name(index) }));
    if (count === 400) checks[399] = check(1, 11.11, { name: "Last" });
    const warning = { type: "warning", t: 2, text: "The sensor did not change." };
    await page.setContent(
      await pageOf(await sealed([start({ meta }), ...checks, warning, end(3, count === 400 ? "fail" : "pass")])),
    );
    const input = await page.pdf({ format: "Letter" });
    const text = execFileSync("pdftotext", ["-", "-"], { input, encoding: "utf8" });
    expect(text.match(/\f/g), `${count} checks`).toHaveLength(1);
    expect(text).toContain(count === 400 ? "11.11 V" : `Rail ${count - 1} `);
  }
});
