import { chmodSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { AT_12_V, ON, planFiles } from "../engine/support.js";
import { benchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { read } from "./journal.js";

const PRINTS =
  'for flag; do case "$flag" in --print-to-pdf=*) pdf=$(echo "$flag" | cut -d= -f2);; file://*) cp "$(echo "$flag" | cut -c8-)" "$pdf";; esac; done';

async function runWith(context, browser, ...flags) {
  const files = {
    ...planFiles({ steps: [ON, AT_12_V] }),
    prints: `#!/bin/sh\n${PRINTS}\n`,
    fails: "#!/bin/sh\nexit 1\n",
  };
  const cwd = scratch(files, context.onTestFinished);
  for (const script of ["prints", "fails"]) chmodSync(join(cwd, script), 0o755);
  const env = { BENCHSEQ_BROWSER: join(cwd, browser), HOME: cwd };
  const ran = await benchseq(["run", "plan.json", "--sim", "--pdf", ...flags], { cwd, env }, context.onTestFinished);
  return { ...ran, pdfs: readdirSync(join(cwd, "reports")).filter((name) => name.endsWith(".pdf")), cwd };
}

test.concurrent("run --pdf prints the report beside the record, with its folds open", async (context) => {
  const { code, stdout, pdfs, cwd } = await runWith(context, "prints", "--json", "--paper", "letter");
  expect([code, pdfs.map((name) => join(cwd, "reports", name))]).toEqual([0, [`${JSON.parse(stdout).record}.pdf`]]);
  expect(read(join(cwd, "reports"), pdfs[0])).toMatch(/size: letter.*<details class="fold printed" open>/s);
});

test.concurrent.for(["fails", "is missing"])("a browser that %s leaves the verdict alone", async (browser, context) => {
  const { code, stdout, stderr, pdfs } = await runWith(context, browser);
  expect([code, pdfs]).toEqual([0, []]);
  expect(stdout).toContain("PASS");
  expect(stderr).toMatch(/No PDF was made.*The verdict stands/s);
});
