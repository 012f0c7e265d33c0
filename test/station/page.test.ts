import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ON } from "../engine/support.js";
import { pageWidth, useChromium } from "../report/browser.js";
import { records, resultIn } from "../run/support.js";
import { eventually, startBenchseq } from "../support/cli.js";
import { ROOT } from "../support/files.js";
import { servedStation, stationFiles, TOKEN } from "./support.js";

const openTab = useChromium();
const TABLET = { viewport: { width: 768, height: 1024 }, hasTouch: true };
const EXAMPLE = Object.fromEntries(
  ["plan.json", "bench.json", "led.svg"].map((name) => [name, readFileSync(join(ROOT, "sequences/production", name))]),
);

async function operate(context, files, options) {
  const { page, problems } = await openTab(context, options);
  const station = await servedStation(files);
  await page.goto(station.link);
  const textOf = (selector) => page.evaluate((wanted) => document.querySelector(wanted)?.textContent ?? "", selector);
  return {
    ...{ page, problems, station, textOf },
    shows: (selector, text) => eventually(async () => (await textOf(selector)).includes(text)),
    /** As a scanner does: to wherever the focus is. */
    scan: (...codes) => page.keyboard.type(codes.map((code) => `${code}\n`).join("")),
    focused: () => page.evaluate("document.activeElement.id"),
  };
}

test("a shift at the example's rack, on a tablet", async (context) => {
  const { page, problems, station, textOf, shows, scan, focused } = await operate(context, EXAMPLE, TABLET);
  async function gap(index, typed) {
    await page.fill(`#prompt-${index} input`, typed);
    await page.tap(`#prompt-${index} button`);
  }
  await shows("#head-0", "READY");
  await scan("A", "<i>carton</i>");
  await shows("#notice", '"<i>carton</i>" does not match');
  await scan("BL-0001", "BL-0001", "B BL-0002");
  await shows("#prompt-0", "Impeller gap of BL-0001?");
  await gap(0, "wide");
  await shows("#prompt-0", "Give a number in mm");
  await gap(0, "1,05");
  await gap(1, "0.9");
  await shows("#prompt-1", "Is the status LED green?");
  await shows("#head-1", "✕ FAILING");
  await shows("#live-0", "12.00 V");
  await shows("#curves-0", "duct.pressure");
  expect([await focused(), await textOf("#notice"), await pageWidth(page)]).toEqual(["scan", "", 768]);

  await page.reload();
  await eventually(() => page.evaluate("document.querySelector('#prompt-0 img')?.naturalWidth"));
  expect(page.url()).not.toContain(TOKEN);
  await page.tap("#prompt-1 >> text=Yes");
  await shows("#head-1", '"Pressure" failed');
  await page.tap("text=Load B");
  await scan("BL-0003");
  await page.tap("text=Stop B");
  await shows("#head-1", "■ ABORTED");
  await page.tap("#prompt-0 >> text=Yes");
  await shows("#head-0", "✓ PASS");

  await scan("A", "BL-0002");
  await shows("#head-0", "Retest. Last verdict: FAIL");
  await gap(0, "1");
  await page.tap("#prompt-0 >> text=Yes");
  await shows("#tally", "Tested4Passed2Failed1Yield66.6 %First pass50 %");
  const [report] = await Promise.all([page.waitForEvent("popup"), page.tap("#recent >> text=BL-0001")]);
  expect(await report.textContent(".verdict")).toContain("PASS");
  const sealed = records(station.cwd).map(resultIn);
  expect(sealed.map(({ dut, verdict }) => `${dut} ${verdict}`).sort()).toEqual([
    ...["BL-0001 pass", "BL-0002 fail", "BL-0002 pass", "BL-0003 aborted"],
  ]);
  expect(problems.filter((problem) => !/status of 40[09]/.test(problem))).toEqual([]);
}, 120_000);

test("by keyboard alone, no scan answers a prompt, and a lost station is shown until it is back", async (context) => {
  const steps = [
    ON,
    { do: "prompt", text: "Lot code?", as: "lot", equals: "L-77" },
    { do: "prompt", text: "Colour?", choices: ["red", "green"], equals: "green" },
  ];
  const { page, station, shows, scan, focused } = await operate(context, stationFiles({ steps }));
  await shows("#head-0", "READY");
  await scan("SN-0001");
  await shows("#prompt-0", "Lot code?");
  await page.keyboard.press("Tab");
  await scan("SN-0002");
  await shows("#prompt-0", "looks like a scan");
  await scan("L-77");
  await shows("#prompt-0", "Colour?");
  await page.keyboard.press("Tab");
  await scan("SN-0003");
  await shows("#notice", "SN-0003 was not started");
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await shows("#head-0", "✓ PASS");
  expect(await focused()).toBe("scan");
  await scan("SN-0004");
  await shows("#prompt-0", "Lot code?");
  await scan("stop");
  await shows("#head-0", "ABORTED");

  station.child.kill("SIGKILL");
  await page.waitForSelector("#offline:visible");
  await scan("SN-0005");
  await shows("#trouble", "The scan was not confirmed");
  const args = ["station", "plan.json", "--sim", "--port", station.port, "--token", TOKEN];
  startBenchseq(args, { cwd: station.cwd });
  await page.waitForSelector("#head-0 >> text=READY");
  expect(await page.isVisible("#offline")).toBe(false);
}, 120_000);
