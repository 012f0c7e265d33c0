import { appendFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dashboardApp } from "../../src/dashboard/app.js";
import { Catalogue } from "../../src/record/catalogue.js";
import { end, journal, lines, PASSING, read, sealed, start, step, supply } from "../report/journal.js";
import { scratch, writeFiles } from "../support/files.js";

const TOKEN = "a-token-for-this-test";

/** Requests go straight to the application, with no socket. */
function dashboard(root, access = {}, wall = Date.now) {
  const app = dashboardApp(new Catalogue(root, { wall }), { exposed: false, names: [], token: undefined, ...access });
  const get = (path, headers = {}, method = "GET") =>
    app.request(path, { method, headers: { host: "localhost:8420", ...headers } });
  return { get, page: async (path) => (await get(path)).text() };
}

test("it answers only to its own names, and only reads", async () => {
  const { get } = dashboard(scratch(), { names: ["Bench.test"] });
  const status = async (host) => (await get("/", { host })).status;
  for (const host of ["127.0.0.1:1", "[::1]:1", "LOCALHOST", "bench.test:80"])
    expect(await status(host), host).toBe(200);
  for (const host of ["other.test", "127.0.0.1.other.test", "localhost.test", ""])
    expect(await status(host), host).toBe(403);
  for (const method of ["POST", "PUT", "DELETE"]) expect((await get("/", {}, method)).status).toBe(405);
});

test("with a token, nothing is served without it", async () => {
  const root = scratch();
  journal(PASSING, join(root, "a"));
  const { get } = dashboard(root, { exposed: true, token: TOKEN });
  for (const path of ["/", "/?token=", "/?token=wrong", "/runs/a", "/runs/a/journal.jsonl"]) {
    expect((await get(path)).status, path).toBe(401);
  }
  const cookie = (await get(`/?token=${TOKEN}`)).headers.get("set-cookie");
  expect(cookie).toContain("HttpOnly");
  expect((await get("/runs/a", { cookie: cookie.split(";")[0] })).status).toBe(200);
  expect((await get("/runs/a", { authorization: `Bearer ${TOKEN}` })).status).toBe(200);
  expect((await get(`/?token=${TOKEN}`, { host: "other.test" })).status).toBe(403);
});

test("it serves a record's own files, and nothing else", async () => {
  const outer = scratch({ "secret.txt": "secret", "root/station.key": "secret" });
  const outside = journal(PASSING, join(outer, "outside"));
  const record = await sealed(PASSING, journal(PASSING, join(outer, "root/2026/a 100%")));
  writeFiles(record, { "source/page.html": "<script></script>" });
  symlinkSync(outside, join(outer, "root/linked"));
  symlinkSync(outer, join(record, "up"));
  symlinkSync(join(outer, "secret.txt"), join(record, "secret.txt"));
  const { get, page } = dashboard(join(outer, "root"));

  const link = "/runs/2026%2Fa%20100%25";
  expect(await page("/")).toContain(`href="${link}"`);
  expect(await page(link)).toMatch(new RegExp(`href="${link}/source/blower.json".*End of report`, "s"));
  expect(await page(`${link}/junit.xml`)).toBe(read(record, "junit.xml"));
  expect((await get(`${link}/source/page.html`)).headers.get("content-type")).toMatch(/^text\/plain/);
  expect((await get(`${link}/report.html`)).headers.get("content-security-policy")).not.toContain("script");
  const inRecord = ["secret.txt", "up/secret.txt", "..%2F..%2Fstation.key", "%00"].map((file) => `${link}/${file}`);
  for (const path of [...inRecord, "/runs/..%2Foutside", "/runs/linked", "/runs/%00", "/runs/2026", "/station.key"]) {
    expect((await get(path)).status, path).toBe(404);
  }
});

test("the list puts running runs first, comes in pages, and keeps its filter", async () => {
  const root = scratch();
  for (let unit = 0; unit < 105; unit++) journal([start({ dut: `U${unit}` }), end(1)], join(root, `r${1000 + unit}`));
  journal([start({ dut: "LIVE", startedAt: "2020-01-01T00:00:00.000Z" })], join(root, "live"));
  const { page } = dashboard(root);
  const units = async (path) => [...(await page(path)).matchAll(/href="\/runs\/\w+">(\w+)/g)].map(([, unit]) => unit);
  expect((await units("/")).slice(0, 2)).toEqual(["LIVE", "U104"]);
  expect(await page("/?dut=u")).toMatch(/href="\/\?dut=u&amp;.*page=2"/);
  expect(await units("/?dut=u&page=2")).toEqual(["U4", "U3", "U2", "U1", "U0"]);
  expect(await page("/?since=soon")).toContain("is not a date");
});

test("a live page waits for a half-written line, and stops saying RUNNING when the journal falls silent", async () => {
  const root = scratch();
  const first = start({ plan: { expectedMs: 3_600_000 } });
  const record = journal([first, step(0, "1", { expectedMs: 900_000 }), supply(600_000, 11.5, 1)], join(root, "a"));
  const append = (text) => appendFileSync(join(record, "journal.jsonl"), text);
  let laterMs = 0;
  const { page } = dashboard(root, {}, () => Date.now() + laterMs);
  const next = lines([supply(601_000, 7.25, 1)]);

  append(next.slice(0, 30));
  expect(await page("/runs/a")).toMatch(/RUNNING.*5 min left in this step.*about 50 min left.*<dd>11\.50 V/s);
  append(next.slice(30) + lines([{ type: "lost", t: 602_000, device: "psu", fromT: 601_000, reason: "" }]));
  expect(await page("/runs/a")).toMatch(/NOT ANSWERING.*<dd>7\.25 V/s);
  laterMs = 60_000;
  expect(await page("/runs/a")).toMatch(/UNCLOSED.*outputs may still be on/s);
  expect(await page("/runs/a")).not.toContain("RUNNING");
});

test("it finds records under a path that the system spells otherwise, as Windows does its letter case", async () => {
  const outer = scratch();
  journal(PASSING, join(outer, "reports/March/a"));
  symlinkSync(join(outer, "reports"), join(outer, "REPORTS"));
  const catalogue = Object.assign(new Catalogue(outer, { wall: Date.now }), { root: join(outer, "REPORTS") });
  const app = dashboardApp(catalogue, { exposed: false, names: [], token: undefined });
  expect((await app.request("/runs/March%2Fa", { headers: { host: "localhost" } })).status).toBe(200);
});
