import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { PHONE, pageWidth, useChromium } from "./browser.js";
import {
  check,
  curve,
  DUCT,
  done,
  end,
  gap,
  measure,
  PSU,
  played,
  point,
  pressure,
  read,
  rendered,
  start,
  step,
  supply,
} from "./journal.js";

const openTab = useChromium();

const times = (length, make) => Array.from({ length }, (_, index) => make(index));

async function html(events) {
  return read((await rendered(events)).folder, "report.html");
}

/** What a reader sees of the page, or of one of its sections. */
function text(page, id = undefined) {
  const part = id ? page.split(`<section id="${id}">`)[1].split("</section>")[0] : page.split("<body>")[1];
  return part.replace(/<[^>]*>/g, " ").replace(/\s+/g, " ");
}

const traces = (page) => [...page.matchAll(/<path class="trace" d="([^"]*)"/g)].slice(1).map(([, path]) => path);

test("a check shows its value, limits, margin and local time, and failures come first", async () => {
  const section = ["Load", "Hot"];
  const page = await html([
    start(),
    check(1000, 12, { section }),
    check(61_000, 12.2, { name: "Late" }),
    end(62_000, "fail"),
  ]);
  expect(text(page, "failures")).toMatch(/✕ FAIL Late .* 12\.20 V 11\.88 to 12\.12 V 12 V ± 1 % -0\.08 V 10:31:01/);
  expect(text(page, "failures")).not.toContain("Rail");
  expect(text(page, "checks")).toMatch(/Load › Hot ✓ PASS Rail .* 12\.00 V .* \+0\.12 V 10:30:01/);
  expect(page.indexOf('id="failures"')).toBeLessThan(page.indexOf('id="checks"'));
});

test("a computed value is shortened, but never so that a failure looks like a pass", async () => {
  const computed = { channel: null, decimals: null, unit: null, limit: { max: 8 } };
  const checks = [check(1, 7.63888888888889, { ...computed, verdict: "pass" }), check(2, 8.00000001, computed)];
  expect(text(await html([start(), ...checks, end(3, "fail")]), "checks")).toMatch(/ 7\.63889 ≤ 8 .* 8\.00000001 ≤ 8 /);
});

test("start and end each carry their own offset across a change of the clocks", async () => {
  const page = await html([start({ startedAt: "2026-03-28T23:00:00.000Z" }), end(4 * 3_600_000, "unchecked")]);
  expect(text(page)).toMatch(/2026-03-29 00:00:00 UTC\+01:00 .* 2026-03-29 05:00:00 UTC\+02:00 .* Duration 4 h/);
});

test("repeated checks collapse, and one that always fails does not hide one that failed once", async () => {
  const always = times(2000, (index) => check(index, 10 + (index % 2)));
  const page = await html([start(), ...always, check(3000, 0, { name: "Once" }), end(4000, "fail")]);
  expect(text(page, "checks")).toMatch(/2000 times, 2000 failed .* min 10\.00 V mean 10\.500? V max 11\.00 V/);
  expect(text(page, "failures")).toMatch(/Once .* 1990 more, not shown here\. See checks\.csv/);
});

test("an aborted run lists the step that was cut short and those that never ran", async () => {
  const outline = ["Switch on", "Soak", "Measure"].map((words, index) => ({
    step: `${index + 1}`,
    do: "x",
    text: words,
  }));
  const events = [step(0, "1"), done(5, "1"), step(5, "2", { text: "Soak" })];
  const page = await html([start({ plan: { outline } }), ...events, end(10, "aborted")]);
  expect(text(page, "unfinished")).toMatch(/State 2 Soak Cut short 3 Measure Never ran $/);
});

test("a step that a resume took up again is not cut short", async () => {
  const resume = gap(10, 500, { device: null, cause: "resume" });
  const events = [step(0, "1"), resume, step(500, "1"), done(600, "1"), check(600, 12), end(700)];
  const page = await html([start({ resumes: { id: "first-id", folder: "first-folder" } }), ...events]);
  expect(page).not.toContain('id="unfinished"');
  expect(text(page)).toMatch(/continues first-folder.* The run was broken off, and resumed 490 ms/);
});

test("a run that ended in its set-up says so, along with whatever a reader must not miss", async () => {
  const devices = [PSU, { ...DUCT, calibrationOverdue: true }];
  const off = { type: "off", t: 0, device: "psu", confirmed: false };
  const page = await html([start({ simulated: true, devices }), off, end(0, "error", { outputsOff: false })]);
  expect(text(page)).toMatch(/SIMULATED RUN.*OUTPUT NOT CONFIRMED OFF: psu.*ERROR.*calibration of duct is overdue/);
  expect(text(page)).toMatch(/No readings were taken.*Nothing was judged.*not identified/);
  expect(text(page)).not.toMatch(/PASS|NaN|undefined|null|Infinity/);
});

test("the report carries what a test report is expected to, and claims no compliance", async () => {
  const prompt = { type: "prompt", t: 1, text: "Fixture?", as: "f", answer: "F-12", by: "operator" };
  const words = text(await html([start({ params: { volts: [5, 12] }, meta: { order: "WO-7" } }), prompt, end(2)]));
  const expected = ["Reliability lab", "PS-0042", "2027-01-31", "volts 5, 12", "order WO-7", "Fixture? F-12"];
  const formal = ["Decision rule", "only to the item tested", "own readings", "Approved by", "benchseq 0.1.0"];
  for (const part of [...expected, ...formal, "a".repeat(64), "b".repeat(64)]) expect(words).toContain(part);
  expect(words).toMatch(/End of report 0b9e3c1e-[\w-]+ $/);
  expect(words).not.toMatch(/complian/i);
});

test("a spike of one reading in a week is drawn", async () => {
  const readings = times(20_160, (index) => pressure(index * 30_000, index === 10_080 ? 180 : 100));
  const [path] = traces(await html([start(), ...readings, end(7 * 86_400_000)]));
  const points = [...path.matchAll(/(\d+),(\d+)/g)].map(([, x, y]) => ({ x: Number(x), y: Number(y) }));
  expect(points.filter(({ y }) => y < 450).map(({ x }) => x)).toEqual([1250]);
});

test("a set point that was left in a supply, and never switched on, is not drawn as the run's own", async () => {
  const { folder, result } = await rendered([start(), supply(0, 0, 0, "OFF", 24), supply(1000, 5, 1), end(2000)]);
  expect(result.statistics["psu.voltageSet"]).toMatchObject({ count: 1, max: 5 });
  expect(text(read(folder, "report.html"), "charts")).not.toContain("24");
});

test("no line is drawn through a gap or a missing value", async () => {
  const psu = [
    supply(0, 1, 1),
    supply(1000, 1, 1),
    gap(1000, 8000),
    supply(8000, 2, 2, "CC"),
    supply(9000, 2, 2, "CC"),
  ];
  const duct = [0, 1, null, 3, 4, null, 6].map((value, index) => pressure(index * 1000, value));
  const page = await html([start(), ...psu, ...duct, end(10_000)]);
  expect(traces(page).map((path) => path.split("M").length - 1)).toEqual([2, 2, 2, 3]);
  expect(page).toContain('<rect class="gap" x="10%" width="70%"');
  expect(page).toContain('<rect class="cc" x="80%" width="10%"');
});

test("the page stays under 2 MB when everything in a run is as large as can be", async () => {
  const long = (index) => `${index}${'"&'.repeat(250)}`;
  const pairs = Object.fromEntries(times(100, (index) => [long(index), long(index)]));
  const channels = times(100, (index) => ({ name: `c${index}`, kind: "measured", unit: "V", decimals: 0 }));
  const devices = times(100, (index) => ({
    ...PSU,
    name: `d${index}`,
    asset: long(0),
    channels: index ? PSU.channels : channels,
  }));
  const outline = times(200, (index) => ({ step: `${index}`, do: "check", text: long(index) }));
  const sources = times(200, (index) => ({ file: long(index), sha256: "c".repeat(64) }));
  const events = times(1100, (t) => [
    { type: "reading", t, device: "d0", v: channels.map((_, index) => (t * 7919 + index) % 1000) },
    check(t, 0, { name: long(t), section: [long(t)] }),
    ...(t < 250 ? ["note", "warning", "prompt"] : []).map((type) => ({
      type,
      t,
      from: "plan",
      text: long(t),
      answer: "a",
    })),
    measure(t, t % 7, { name: long("x".repeat(t % 90)), round: `${long(0)} = ${t}` }),
    curve(t, long(t % 200), { x: { label: long(t % 200), unit: null, decimals: null } }),
    point(t, long(t % 200), t, t % 7),
    played(t, t, { table: long(t) }),
    gap(t, t + 1, { device: "d1" }),
  ]).flat();
  const first = start({ devices, sources, params: pairs, meta: pairs, plan: { outline, name: long(0) }, dut: long(0) });
  const page = await html([first, ...events, end(2000, "fail", { reason: long(0).repeat(100) })]);
  expect(Buffer.byteLength(page)).toBeLessThan(2_000_000);
  expect(text(page)).toMatch(/ more channels did not fit.*100 further checks under other names.*End of report/);
});

test("with scripts off, the first screen tells the story, and users' text stays text on a phone", async (context) => {
  const { page, problems } = await openTab(context, { ...PHONE, javaScriptEnabled: false });
  const hostile = '</style></title><template></template><img src=x>"';
  const first = start({ dut: hostile, meta: { [hostile]: "x".repeat(300) } });
  const events = [
    step(0, "1", { section: [hostile] }),
    supply(0, 12, 1),
    check(1, 13, { name: hostile }),
    done(2, "1"),
  ];
  const { folder } = await rendered([first, ...events, end(3000, "fail")]);
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  const url = pathToFileURL(`${folder}/report.html`).href;
  await page.goto(url);
  for (const part of [
    "FAIL",
    "It ended as fail",
    hostile,
    "Blower",
    "1.2",
    "op-17",
    "bench-3",
    "Europe/Berlin",
    "3 s",
  ]) {
    const box = await page.getByText(part).first().boundingBox();
    expect(box.y + box.height, part).toBeLessThan(PHONE.viewport.height);
  }
  expect(await page.locator("img, script, template").count()).toBe(0);
  expect(await pageWidth(page)).toBe(PHONE.viewport.width);
  expect({ requests, problems }).toEqual({ requests: [url], problems: [] });
});
