import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GUIDES } from "../../src/setup/guides.js";
import { examplesIn } from "../plan/support.js";
import { ROOT, scratch } from "../support/files.js";
import { shell } from "./shell.js";

const FOLDER = join(ROOT, "docs/guides");

/** What each guide's first commands must print, and what is typed otherwise here. */
const TRIALS = {
  // A station waits for its operator, and this plan gets one in test/station.
  production: {
    prints: /is valid.*Slot A:\n {2}The rehearsal ran to the end.*Slot B:\n {2}These failed/s,
    edit: [/station .*/, "check plan.json --slot A=BL-0001 --slot B=BL-0002"],
  },
  "burn-in": {
    prints: /slot C, SN-3\n.*"Warm current" \(round 1\) failed.*2 of 3 units passed.*18:00/s,
    edit: [/SN-3$/, 'SN-3 --param "duration=3 min" --param "on=1 min" --param "off=30 s" || test $? = 1'],
  },
  fan: { prints: /^PASS/m },
  battery: { prints: /^PASS/m },
  converter: { prints: /^PASS.*<b>Efficiency<\/b> in %/ms, edit: [/$/, " && cat reports/*/report.html"] },
  lot: { prints: /Slot C stands out in: Rated pressure/, edit: [/WO-1001\.html$/, "$& && cat WO-1001.html"] },
};

test("each guide has a page, and each page a guide", () => {
  const pages = readdirSync(FOLDER).filter((name) => name.endsWith(".md"));
  expect(pages.map((name) => name.replace(".md", "")).sort()).toEqual(Object.keys(GUIDES).sort());
});

test.concurrent.for(Object.keys(GUIDES))(
  "the %s guide opens with the plan of init, which runs",
  async (name, context) => {
    const { files, commands } = GUIDES[name];
    const { prints, edit = ["", ""] } = TRIALS[name];
    const page = `docs/guides/${name}.md`;
    const [init, cd, ...rest] = examplesIn(page, "sh")[0].trim().split(/\r?\n/);
    expect(rest).toEqual(commands);

    const folder = scratch({}, context.onTestFinished);
    const { code, stdout, stderr } = await shell(context, folder, [
      init,
      cd,
      ...rest.map((line) => line.replace(...edit)),
    ]);
    expect(code, stderr).toBe(0);
    expect(stderr).toContain([cd, ...rest].join("\n  "));
    expect(stdout).toMatch(prints);

    const [plan] = Object.keys(files);
    const written = readFileSync(join(folder, cd.replace("cd ", ""), plan), "utf8");
    expect(examplesIn(page, plan.endsWith(".ts") ? "ts" : "jsonc")[0]).toBe(written);
    const [, picture] = /<img src="(.+?)"/.exec(readFileSync(join(ROOT, page), "utf8"));
    expect(existsSync(join(FOLDER, picture))).toBe(true);
  },
);

test("a rack's plan that is run with no slot says how to name one", async (context) => {
  const line = `benchseq run "${join(ROOT, "sequences/burn-in-rack/plan.json")}" --sim`;
  const { code, stderr } = await shell(context, scratch(), [line]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("--slot A=SERIAL")]);
});
