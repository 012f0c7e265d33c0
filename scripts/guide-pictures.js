// Makes the pictures in docs/guides/ again, from each guide's own commands: node scripts/guide-pictures.js [GUIDE...]
// It needs a build, a POSIX shell and Chromium. The production guide shows docs/station.png.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { packageFile } from "../dist/core/package.js";
import { findBrowser } from "../dist/report/pdf.js";
import { GUIDES } from "../dist/setup/guides.js";
import { initFolder } from "../dist/setup/init.js";

const chart = (channel) => `#charts figure:has(figcaption:has-text("${channel}"))`;

/** The parts of each page that its picture keeps. */
const PICTURES = {
  "burn-in": ["h1", ".verdict", '#trends figure:has-text("Warm current")', chart("psu.current")],
  fan: ["h1", ".verdict", "#curves figure"],
  battery: ["h1", ".verdict", chart("sink.voltage"), chart("sink.charge")],
  converter: ["h1", ".verdict", "#curves figure"],
  lot: ["h1", ".simulated", ".tiles", ".cautions", "#m1", "#m1 + .groups"],
};

/** Gives the page that the guide's commands make: the lot's, or the first unit's report. */
function follow(guide, folder) {
  initFolder(folder, guide);
  const benchseq = `benchseq() { "${process.execPath}" "${packageFile("dist/cli/main.js")}" "$@"; }`;
  const { status, stderr } = spawnSync("sh", ["-c", [benchseq, ...guide.commands].join("\n")], { cwd: folder });
  if (status !== 0) throw new Error(String(stderr));
  const lot = readdirSync(folder).find((name) => name.endsWith(".html"));
  return join(folder, lot ?? join("reports", readdirSync(join(folder, "reports")).sort()[0], "report.html"));
}

/** Runs in the page. */
function removeAllButKept() {
  // The marks that all charts use.
  document.querySelector(".symbols")?.setAttribute("data-kept", "");
  for (const element of document.querySelectorAll("body *")) {
    if (!element.closest("[data-kept]") && !element.querySelector("[data-kept]")) element.remove();
  }
}

const scratch = mkdtempSync(join(tmpdir(), "benchseq-pictures-"));
const browser = await chromium.launch({ executablePath: findBrowser(process.env) });
try {
  const page = await browser.newPage({ viewport: { width: 900, height: 100 } });
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PICTURES)) {
    await page.goto(pathToFileURL(follow(GUIDES[name], join(scratch, name))).href);
    for (const selector of PICTURES[name]) {
      const parts = await page.locator(selector).all();
      if (parts.length === 0) throw new Error(`The page of the ${name} guide has no ${selector}`);
      for (const part of parts) await part.evaluate((element) => element.setAttribute("data-kept", ""));
    }
    await page.evaluate(removeAllButKept);
    await page.locator("main").screenshot({ path: packageFile(`docs/guides/${name}.png`) });
  }
} finally {
  await browser.close();
  rmSync(scratch, { recursive: true });
}
