import { chmodSync, existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { CsvFormat } from "../../src/report/csv.js";
import { printPdf } from "../../src/report/pdf.js";
import { benchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { check, end, read, rendered, sealed, start } from "./journal.js";

afterEach(() => vi.unstubAllEnvs());

test.each([
  ["fail", [check(1, 13), check(2, 13)]],
  ["aborted", []],
])("each outcome in a JUnit file has a text, which is all that GitLab shows: %s", async (verdict, checks) => {
  const xml = read((await rendered([start(), ...checks, end(3, verdict, { reason: "Why" })])).folder, "junit.xml");
  expect(xml).toMatch(/>Why<\/(failure|error)>/);
  expect(xml).not.toMatch(/><\/(failure|error|skipped)>/);
  if (checks.length > 0) expect(xml).toContain(">Failed 2 of 2 times.&#10;At 0.001 s: 13.00 V");
});

test.each([" =1+1", "\u00a0+1", "\u3000＝1", "\u200b@A1", "\ufeff -1", "\t=1", "\n=1"])("%j is no formula", (text) => {
  expect(new CsvFormat("comma").cell(text)).toMatch(/^"?'/);
});

test.each([
  ["00123", '"=""00123"""'],
  ["2412E05", '"=""2412E05"""'],
  ["-5", '"=""-5"""'],
  ["TRUE", '"=""TRUE"""'],
  ["pass", "pass"],
  ['=1"&A1&"', `"'=1""&A1&"""`],
  ['1"&A1&"', '"1""&A1&"""'],
  [1.5, "1.5"],
])("the excel style writes %j as %s", (value, cell) => {
  expect(new CsvFormat("excel").cell(value)).toBe(cell);
});

test("runs keeps a serial for a spreadsheet only when asked to", async () => {
  const dir = dirname(await sealed([start({ dut: "00123" }), end(1500)]));
  const [plain, excel] = await Promise.all(
    ["comma", "excel-semicolon"].map((style) => benchseq(["runs", dir, "--csv", style])),
  );
  expect(plain.stdout).toContain("Z,00123,");
  expect(excel.stdout).toMatch(/Z;"=""00123""";.*;1,5;/);
});

test("JSON on standard output holds no raw control, and reads back the same", async () => {
  const dut = "a\\\u009b2J\u202e\u2028\u007f";
  const { stdout } = await benchseq(["runs", dirname(await sealed([start({ dut }), end(1)])), "--json"]);
  expect(stdout).toMatch(/^[ -~\n]*$/);
  expect(JSON.parse(stdout).runs[0].dut).toBe(dut);
});

test.each([
  ["a snap", "# exec /snap/bin/chromium", "snap/chromium/common"],
  [
    "a flatpak",
    "# exec /usr/bin/flatpak run --branch=stable --arch=x86_64 com.google.Chrome",
    ".var/app/com.google.Chrome/cache",
  ],
  ["a sandbox that does not name itself", "", ""],
])("%s prints in the one folder that it can see", async (_kind, launch, visible) => {
  const home = scratch();
  vi.stubEnv("HOME", home);
  const folder = scratch({
    "report.html": "<head></head>",
    browser: `#!/bin/sh
${launch}
for flag; do case "$flag" in --print-to-pdf="${join(home, visible)}"/benchseq-*) echo PDF > "\${flag#*=}";; esac; done
`,
  });
  chmodSync(join(folder, "browser"), 0o755);
  expect(String(await printPdf(join(folder, "browser"), join(folder, "report.html"), "a4"))).toBe("PDF\n");
  expect(existsSync(join(home, visible)) && readdirSync(join(home, visible))).toEqual([]);
});
