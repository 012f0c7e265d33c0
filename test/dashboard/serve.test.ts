import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PHONE, pageWidth, useChromium } from "../report/browser.js";
import { check, end, journal, lines, PASSING, sealed, start, step, supply } from "../report/journal.js";
import { benchseq, CLI, startBenchseq, start as startProgram } from "../support/cli.js";
import { ROOT, scratch } from "../support/files.js";
import { need } from "../support/tools.js";

const openTab = useChromium();

async function serve(...args) {
  const server = startBenchseq(["serve", "--port", "0", ...args]);
  const [link] = await server.until(() => /^http.*(?=\n)/.exec(server.seen.stdout));
  return { ...server, url: new URL(link) };
}

test("on a phone, someone finds a running unit and follows it to its report", async (context) => {
  const { page, problems } = await openTab(context, PHONE);
  const root = scratch();
  await sealed(PASSING, journal(PASSING, join(root, "old")));
  const { url } = await serve(root, "--token", "a token; for this test");
  const live = journal([start({ dut: "<b>LIVE" }), step(0, "1"), supply(1000, 11.5, 1)], join(root, "live"));
  const append = (...events) => appendFileSync(join(live, "journal.jsonl"), lines(events));

  await page.goto(url.href);
  expect(await page.locator(".runs a").allTextContents()).toEqual(["<b>LIVE", "SN-0042"]);
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
  await page.getByLabel("Unit").fill("live");
  await page.getByRole("button").click();
  await page.waitForURL(/dut=live/);
  await page.locator(".runs a").click();
  await page.waitForURL(/runs\/live/);

  append(supply(2000, 7.25, 1), check(2000, 7.25));
  await page.locator(".readings").getByText("7.25 V").first().waitFor();
  expect(await page.locator("#failures").textContent()).toContain("Rail");
  expect(await page.locator("figure").count()).toBe(3);
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);

  append(end(3000, "fail"));
  await sealed([], live);
  await page.getByText("End of report").waitFor();
  await page.getByText("Files (").click();
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("samples-psu.csv").click()]);
  expect(download.suggestedFilename()).toBe("samples-psu.csv");
  expect(problems).toEqual([]);
});

test("a page whose server has stopped says that it is out of date", async (context) => {
  const { page } = await openTab(context);
  const server = await serve(scratch());
  expect(server.url.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  await page.goto(server.url.href);
  expect(await page.getByRole("alert").isVisible()).toBe(false);
  server.child.kill("SIGTERM");
  expect((await server.exited).code).toBe(0);
  expect(await page.getByRole("alert").textContent()).toContain("out of date");
});

test("beyond loopback it makes a token, and a port that is taken is refused", async () => {
  const root = scratch();
  const { url } = await serve(root, "--host", "0.0.0.0");
  const local = `http://127.0.0.1:${url.port}/`;
  expect((await fetch(local)).status).toBe(401);
  expect((await fetch(local + url.search)).status).toBe(200);
  const second = await benchseq(["serve", root, "--host", "0.0.0.0", "--port", url.port]);
  expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining("is in use") });
});

test.runIf(process.platform === "linux").for([
  ["serve", "."],
  ["station", join(ROOT, "sequences/blower.json"), "--sim"],
])("%s shows its page within 4 GB of address space", async (args, context) => {
  need(context, "bash");
  const command = [process.execPath, CLI, ...args, "--port", "0"];
  const server = startProgram("bash", ["-c", 'ulimit -v 4000000; exec "$@"', "bash", ...command], { cwd: scratch() });
  const [link] = await server.until(() => /http:\S+(?=\s)/.exec(server.seen.stdout + server.seen.stderr));
  for (let visit = 0; visit < 10; visit++) expect(await (await fetch(link)).text()).toContain("</html>");
  server.child.kill("SIGTERM");
  expect((await server.exited).stderr).not.toMatch(/fault|Wasm/);
});
