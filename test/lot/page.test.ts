import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { realClock } from "../../src/core/real-clock.js";
import { startDashboard } from "../../src/dashboard/server.js";
import { Gathering } from "../../src/lot/gather.js";
import { lotOf } from "../../src/lot/lot.js";
import { lotPage } from "../../src/lot/views/page.js";
import { Catalogue } from "../../src/record/catalogue.js";
import { PHONE, pageWidth, useChromium } from "../report/browser.js";
import { sealed } from "../report/journal.js";
import { benchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { curve, flow, lotIn, NIST, nistRuns, records, run } from "./support.js";

const openTab = useChromium();

test("the page marks a point that is out of control, which leads to its record", async (context) => {
  const { page, problems } = await openTab(context, PHONE);
  const cwd = scratch();
  const odd = run(20, "<b>#7?", [flow(70), ...curve(1.1)]);
  records([...nistRuns(), run(21, "B", [flow(50), ...curve(1)]), odd], join(cwd, "my #1"));
  await sealed(odd, join(cwd, "my #1", odd[0].id));
  const { stdout } = await benchseq(["lot", "my #1", "--out", "qa/lot.html"], { cwd });
  await page.goto(pathToFileURL(stdout.trim()).href);
  expect(await page.textContent("#method")).toContain("1.128");
  expect(await page.locator("#curves a").count()).toBe(2);
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
  await page.click("a.out.failed circle");
  await page.waitForURL(/report\.html$/);
  expect(await page.textContent("main")).toContain("<b>#7?");
  expect(problems).toEqual([]);
});

test("in the dashboard, a point of a lot with too many for links leads to its record too", async (context) => {
  const { page, problems } = await openTab(context);
  const runs = Array.from({ length: 140 }, (_, unit) => {
    const checks = Array.from({ length: 30 }, (_, index) =>
      flow(unit === 77 ? 70 : NIST[unit % 10], { name: `F${index}` }),
    );
    // A unit that lacks the first check shifts the points of its chart.
    return run(unit, `U${unit}`, checks.slice(unit === 3 ? 1 : 0), { meta: { order: unit < 139 ? "A" : "B" } });
  });
  const catalogue = new Catalogue(records(runs), realClock);
  const dashboard = await startDashboard({ records: catalogue, host: "127.0.0.1", port: 0, names: [] });
  onTestFinished(dashboard.close);
  await page.goto(`${dashboard.url}?meta=order=A`);
  expect(await page.textContent("#fresh")).toContain("139 runs");
  await page.click("text=Lot report");
  expect(await page.textContent(".tiles dd")).toMatch(/^139/);
  const mark = page.locator("#m1 .marks.failed");
  await page.locator("#m1").scrollIntoViewIfNeeded();
  const { x, y, width, height } = await mark.boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2 + 2);
  await page.waitForURL(/\/runs\//);
  expect(page.url()).toBe(`${dashboard.url}runs/${runs[77][0].id}`);
  expect(problems).toEqual([]);
});

test("thousands of curves are all drawn, in a small page", async () => {
  const [{ first }] = (await lotIn(records([run(0, "A", curve(1))]))).units;
  const gathering = new Gathering();
  for (let unit = 0; unit < 3000; unit++) {
    const points = Array.from({ length: 40 }, (_, x) => [x / 4, (x / 4) * (1 + Math.sin(unit) / 9)]).flat();
    const curves = [{ ...first.digest.curves[0], points, failed: unit === 5 || undefined }];
    gathering.add({ ...first, dut: `U${unit}` }, { ...first.digest, curves });
  }
  const html = await lotPage(lotOf(gathering, {}), { source: "", linkTo: () => "" });
  expect(html).toMatch(/3000 units; 1 outside.*class="curve" d="M\d.*class="curve failed" d="M\d/s);
  expect(html.length).toBeLessThan(500_000);
});
