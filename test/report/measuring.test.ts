import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { verifyRecord } from "../../src/record/verify.js";
import { isRendered } from "../../src/report/files.js";
import { Series } from "../../src/report/summary/series.js";
import { PHONE, pageWidth, useChromium } from "./browser.js";
import {
  check,
  curve,
  end,
  measure,
  PASSING,
  PSU,
  played,
  point,
  pressure,
  read,
  rendered,
  sealed,
  start,
  supply,
} from "./journal.js";

const openTab = useChromium();
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const html = async (events, head = start(), verdict = "pass") =>
  read((await rendered([head, ...events, end(events.at(-1).t + 1, verdict)])).folder, "report.html");
const section = (page, id) => page.split(`<section id="${id}">`)[1].split("</section>")[0];
const text = (part) => part.replace(/<[^>]*>/g, " ").replace(/\s+/g, " ");
const plots = (part) =>
  part
    .split("<figure")
    .slice(1)
    .map((figure) => figure.split('<div class="legend"')[0]);
const marks = (plot, name) =>
  [...plot.matchAll(new RegExp(`href="#${name}" x="([\\d.]+)%"`, "g"))].map(([, x]) => Number(x));
const rounds = (words, rest = (_) => ({})) => words.map((round, t) => check(t, 12, { round, ...rest(t) }));

test("measurements and points get their files, which are sealed, and other records get neither", async () => {
  const judged = { min: 90, max: 130, verdict: "fail" };
  const events = [
    measure(1000, 1.2, { round: "v = 5 V" }),
    curve(1500, "=Fan"),
    point(2000, "=Fan", 12, 80, judged),
    point(3000, "=Fan", 13, null),
  ];
  const folder = await sealed([start({ csv: "semicolon" }), ...events, end(4000, "fail")]);
  expect(read(folder, "measurements.csv")).toBe(
    "\ufefftime;elapsed_s;step;name;channel;value;unit\n2026-03-02T09:30:01.000Z;1,000;step 2 (v = 5 V);Idle current;psu.current;1,20;A\n",
  );
  expect(read(folder, "curves.csv").split("\n")).toEqual([
    "\ufefftime;curve;x;x_unit;y;y_unit;min;max;verdict",
    "2026-03-02T09:30:02.000Z;'=Fan;12,00;V;80,0;Pa;90,0;130,0;fail",
    "2026-03-02T09:30:03.000Z;'=Fan;13,00;V;;Pa;;;",
    "",
  ]);
  writeFileSync(join(folder, "curves.csv"), "");
  expect((await verifyRecord(folder)).differences).toEqual([{ file: "curves.csv", how: "changed" }]);
  const plain = (await rendered(PASSING)).folder;
  for (const file of ["measurements.csv", "curves.csv"])
    expect([isRendered(file), existsSync(join(plain, file))]).toEqual([true, false]);
});

test("a record with no limits shows its measurements and what it skipped", async () => {
  const skipped = {
    skipped: 5,
    skippedRows: [
      [3, 3],
      [7, 10],
    ],
  };
  const events = [...times(5, (n) => measure(n, n / 10, { round: `v = ${n} V` })), played(5, 600_005, skipped)];
  const page = await html(events, start(), "unchecked");
  expect(text(page)).toMatch(/UNCHECKED.*Nothing judged · 5 measurements.*Playing skipped 5 rows/);
  expect(text(section(page, "measurements"))).toMatch(
    /5 times .*min 0\.00 A mean 0\.200 A max 0\.40 A .*v = 3 V 0\.30 A/,
  );
  expect(marks(plots(section(page, "trends"))[0], "mark0")).toHaveLength(5);
  expect(text(section(page, "played"))).toMatch(/dips\.csv .* 600 5 \(rows 3, 7 to 10\) 10 min/);
});

test("curves of one kind share a plot, a resume goes on with them, and outliers get a mark of their own", async () => {
  const envelope = [
    [0, 0, 20],
    [10, 80, 120],
  ];
  const amps = { y: { label: "psu.current", unit: "A", decimals: 2 } };
  const page = await html([
    ...[curve(0, "Cold", { envelope }), curve(0, "Hot"), curve(0, "Draw", amps)],
    ...[point(1, "Cold", 0, 10, { verdict: "pass" }), point(1, "Hot", 10, 100), point(1, "Draw", 5, 1)],
    ...[curve(2, "Cold", { envelope }), point(3, "Cold", 5, 90, { min: 40, max: 70, verdict: "fail" })],
  ]);
  const [shared, other, ...rest] = plots(section(page, "curves"));
  expect([marks(shared, "failed"), marks(other, "failed"), rest]).toEqual([[50], [], []]);
  expect(shared).toMatch(/class="band" d="M[\d,L]+z"/);
  expect(text(section(page, "curves"))).toMatch(/2 curves .* 3 points · 1 failed .* Cold: 1 failed Hot/);
  expect(text(section(page, "points"))).toMatch(/5\.00 V 90\.0 Pa 40 Pa 70 Pa ✕ FAIL/);
});

test.each([
  [["v = 0 V", "v = 500 mV", "v = 2 V"], "v in V"],
  [["wait = 0 s", "wait = 30 s", "wait = 2 min"], "wait in min"],
  [["round 1", "round 2", "round 5"], "round"],
  [["variant = row 1", "variant = row 2", "variant = row 5"], "variant: row of the table"],
])("%j are placed by their value", async (words, label) => {
  const [plot] = plots(section(await html(rounds(words)), "trends"));
  const [a, b, c] = marks(plot, "mark0");
  expect((b - a) / (c - a)).toBeCloseTo(0.25);
  expect(plot).toContain(`>${label}</text>`);
  expect(plot).toMatch(/class="limit" d="M\d/);
});

test("a repeated until also shows how its wait drifts", async () => {
  const waits = [1, 2, 3].map((n) => check(n * 10_500, 12, { kind: "until", fromT: n * 10_000, round: `round ${n}` }));
  expect(text(section(await html(waits), "trends"))).toContain(
    "Rail: time taken in s 0.500 s to 1.500 s · first to last +1.000 s",
  );
});

test("words are placed in their order, with their commas", async () => {
  const page = await html(rounds(["fan = slow, quiet", "fan = fast"]));
  expect(text(section(page, "trends"))).toContain("slow, quiet fast fan");
});

test("nested loops give a family of lines, against the loop that leaves few enough", async () => {
  const nested = (outer, inner) => times(outer, (a) => times(inner, (b) => `round ${a + 1}, v = ${b} V`)).flat();
  expect(text(section(await html(rounds(nested(2, 3))), "trends"))).toMatch(/v in V round 1 round 2 Within/);
  expect(text(section(await html(rounds(nested(20, 2))), "trends"))).toMatch(/round v = 0 V v = 1 V Within/);
  const crowd = rounds(nested(12, 12), (t) => (t === 143 ? { verdict: "fail" } : {}));
  expect(marks(plots(section(await html(crowd), "trends"))[0], "failed")).toHaveLength(1);
});

test("a name that holds the sweep's value is one check, and two names in a round are two", async () => {
  const events = [5, 9, 12].flatMap((v) =>
    [1, 2].map((rail) => check(v, 12, { name: `Rail ${rail} at ${v} V`, round: `v = ${v} V` })),
  );
  const drawn = plots(section(await html(events), "trends"));
  expect(drawn.map((plot) => marks(plot, "mark0").length)).toEqual([3, 3]);
  expect(drawn[1]).toContain("Rail 2 at 5 V … Rail 2 at 12 V");
});

test("what never moved is named and not charted, and set points and states are steps", async () => {
  const readings = [supply(0, 5, 1), supply(1000, 12, 1, "CC"), pressure(1000, 100), pressure(2000, 100.1)];
  const charts = section(await html(readings), "charts");
  expect(plots(charts).map((plot) => /<b>(.*?)</.exec(plot)[1])).toEqual(["psu.voltage", "psu.power", "psu.mode"]);
  expect(text(charts)).toContain("psu.current at 1.00 A; duct.pressure at 100.0 Pa to 100.1 Pa");
  for (const name of ["set", "state"])
    expect(charts).toMatch(new RegExp(`class="${name}" d="M0,(\\d+)L(\\d+),\\1L\\2,`));
});

test("a load has an energy, relays are charted, and a console is no trouble", async () => {
  const devices = [
    { ...PSU, kind: "load" },
    { ...PSU, name: "box", kind: "relays", channels: [{ name: "fan", kind: "switch" }] },
    { ...PSU, name: "uart", kind: "console", channels: [] },
  ];
  const events = times(37, (n) => [
    supply(n * 1000, 12, 1),
    { type: "reading", t: n * 1000, device: "box", v: [n > 9] },
  ]);
  const { folder, result } = await rendered([start({ devices }), ...events.flat(), end(36_000)]);
  expect(result.energy).toEqual({ psu: { ampHours: 0.01, wattHours: 0.12 } });
  expect(text(section(read(folder, "report.html"), "charts"))).toContain("box.fan off on");
});

test("thinning keeps the ends, the extremes and a failure", () => {
  const samples = fc.array(fc.record({ y: fc.integer(), failed: fc.nat(500).map((n) => n === 7) }), {
    minLength: 1,
    maxLength: 3000,
    size: "max",
  });
  const telling = (all) => [
    all[0],
    all.at(-1),
    Math.min(...all.map(({ y }) => y)),
    Math.max(...all.map(({ y }) => y)),
    all.find(({ failed }) => failed),
  ];
  fc.assert(
    fc.property(samples, (all) => {
      const series = new Series();
      for (const sample of all) series.add(sample);
      expect(telling(series.samples)).toEqual(telling(all));
      expect(series.samples.length).toBeLessThan(400);
    }),
    { seed: 3, numRuns: 20 },
  );
});

test("100,000 points make a small page that shows the one that failed", async () => {
  const envelope = times(10_000, (n) => [n * 10, 0, 200]);
  const points = times(100_000, (n) => point(n, "Long", n, 100 + (n % 7), { verdict: n === 54_321 ? "fail" : "pass" }));
  const page = await html([curve(0, "Long", { envelope }), ...points]);
  expect(page.length).toBeLessThan(60_000);
  expect(marks(plots(section(page, "curves"))[0], "failed")).toEqual([54]);
});

test("pictures come before the rounds, which are folded, and a print opens those that matter", async (context) => {
  const { page } = await openTab(context, { ...PHONE, javaScriptEnabled: false });
  const steady = times(40, (n) => check(n, 12, { name: "Steady", round: `round ${n + 1}` }));
  const swept = times(5, (n) => check(n, 12, { name: "<img src=x>", round: `v = ${n} V` }));
  const { folder } = await rendered([start({ meta: { lot: "L-7" } }), ...steady, ...swept, end(50)]);
  expect(read(folder, "report.html")).toMatch(/L-7.*id="trends".*id="checks"/s);
  await page.goto(pathToFileURL(join(folder, "report.html")).href);
  const shown = () =>
    Promise.all(
      ["round 33", "v = 3 V", "PS-0042"].map((words) =>
        page.getByText(words).evaluate((node) => node.checkVisibility()),
      ),
    );
  expect(await shown()).toEqual([false, false, false]);
  expect([await pageWidth(page), await page.locator("img").count()]).toEqual([PHONE.viewport.width, 0]);
  await page.emulateMedia({ media: "print" });
  expect(await shown()).toEqual([false, true, true]);
});
