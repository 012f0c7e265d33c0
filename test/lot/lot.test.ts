import { appendFileSync, cpSync, existsSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lotCsv, lotJson } from "../../src/lot/exports.js";
import { lines, read } from "../report/journal.js";
import { benchseq, start } from "../support/cli.js";
import { ROOT, scratch } from "../support/files.js";
import { flow, lotIn, measure, NIST, nistRuns, records, run } from "./support.js";

const figures = async (runs, filter = {}) => lotJson(await lotIn(records(runs), filter));

test("statistics take each unit's first attempt in time order, and a retest only mends the final yield", async () => {
  const leak = flow(1, { name: "Leak", step: "2" });
  const runs = NIST.map((value, index) => run(index * 3, `SN-${index}`, [flow(value), ...(index < 2 ? [leak] : [])]));
  const retests = [run(40, " sn-0\r", [flow(55)]), run(41, "SN-1", [flow(99)])];
  const noAttempts = [
    run(-2, "SN-3", [flow(45)], { verdict: "aborted" }),
    run(-1, "SN-4", [flow(1)], { simulated: true }),
  ];
  const lot = await figures([...retests, ...runs, ...noAttempts]);
  expect(lot).toMatchObject({
    units: 10,
    firstPassYield: 0.8,
    finalYield: 0.9,
    retests: 2,
    leftOut: { simulated: 1, undecided: 1 },
    pareto: [{ name: "Leak", count: 2 }],
    days: [
      { day: "2026-03-01", units: 8, firstPassYield: 0.75 },
      { day: "2026-03-02", units: 2, firstPassYield: 1 },
    ],
  });
  expect(lot.measurements[0]).toMatchObject({ name: "Flow", unit: "l/min", count: 10, cpk: expect.closeTo(1.0392, 4) });
});

test.each(["SN-1", null])("a resumed run of %s counts once, and so does a copy of its record", async (dut) => {
  const broken = run(0, dut, [flow(99)], { verdict: "interrupted" });
  const resumes = { id: broken[0].id, folder: "earlier" };
  const resumed = run(0, dut, [flow(99), measure("Coil", 4)], { resumes });
  resumed.at(-1).t = 20;
  const root = records([broken, resumed]);
  records([resumed], join(root, "backup"));
  const measurements = [{ count: 1 }, { name: "Coil", count: 1 }];
  expect(lotJson(await lotIn(root))).toMatchObject({ units: 1, retests: 0, firstPassYield: 0, measurements });
});

test("a retest is no first attempt, even if the filter leaves the first one out", async () => {
  const runs = [run(0, "A", [flow(1)]), run(30, "A", [flow(50)]), run(31, "B", [flow(1)])];
  const lot = await figures(runs, { since: "2026-03-02" });
  expect(lot).toMatchObject({ units: 2, firstPassYield: 0, finalYield: 0.5, measurements: [{ count: 1, mean: 1 }] });
  expect(lot.remarks.join()).toContain("1 unit had a first attempt outside this filter");
});

test("changed limits and plan versions are told, and never pooled", async () => {
  const later = (offset, rest, head) =>
    NIST.map((value, index) => run(offset + index, `U${offset + index}`, [flow(value, rest)], head));
  const narrow = later(20, { limit: { min: 47, max: 56 } }, {});
  const lot = await figures([...nistRuns(), ...narrow, ...later(40, {}, { plan: { version: "2", sha256: "c" } })]);
  expect(lot.measurements).toMatchObject([
    { planVersion: "1.2", min: 44, count: 10, cp: expect.closeTo(1.2014, 4) },
    { planVersion: "1.2", min: 47, count: 10, cp: expect.closeTo(0.9011, 4) },
    { planVersion: "2", min: 44, count: 10 },
  ]);
  expect(lot.remarks.join()).toMatch(/version of "Blower" changed: 1.2 from .* 2 from .*limits changed for "Flow"/);
});

test("limits that are computed for each unit give one chart and no capability", async () => {
  const runs = NIST.map((value, index) => run(index, `U${index}`, [flow(value, { limit: { max: 60 + index } })]));
  expect((await figures(runs)).measurements).toMatchObject([{ count: 10, max: null, cpk: null }]);
});

test("sweep rounds and namesakes stay apart, and repeats, retries and missing values add no values", async () => {
  const events = [
    ...[5, 12].map((volts) => flow(45 + volts / 2, { round: `volts = ${volts} V` })),
    ...[50, 60, 70].map((value, index) => flow(value, { name: "Warm", round: `round ${index + 1}` })),
    ...["4", "5"].map((step) => flow(50, { name: "Twice", step })),
    flow(1, { name: "Settles", verdict: "retried" }),
    flow(51, { name: "Settles" }),
    flow(null, { name: "Silent" }),
    flow("CV", { name: "Mode", limit: { equals: "CV" } }),
  ];
  const { measurements } = await figures([run(0, "A", events)]);
  expect(measurements.map(({ name, count, mean }) => [name, count, mean])).toEqual([
    ["Flow (volts = 5 V)", 1, 47.5],
    ["Flow (volts = 12 V)", 1, 51],
    ["Warm", 1, 60],
    ["Twice [#1]", 1, 50],
    ["Twice [#2]", 1, 50],
    ["Settles", 1, 51],
    ["Silent", 0, null],
  ]);
});

test("a bad fixture stands out, and its neighbours do not", async () => {
  const runs = Array.from({ length: 40 }, (_, index) => {
    const slot = "ABCD"[index % 4];
    return run(index, `U${index}`, [flow(NIST[index % 10] + (slot === "C" ? 9 : 0))], { slot });
  });
  const lot = await figures(runs);
  for (const { comparisons } of [lot, lot.measurements[0]]) {
    expect(comparisons.map(({ by }) => by)).toEqual(["slot"]);
    expect(comparisons[0].groups.filter(({ standsOut }) => standsOut)).toMatchObject([{ name: "C" }]);
  }
});

test("a damaged record is named and left out", async () => {
  const runs = nistRuns();
  const root = records(runs);
  const path = (index, file = "journal.jsonl") => join(root, runs[index][0].id, file);
  writeFileSync(path(0), lines(runs[0]).replace("49.6", "49.7"));
  writeFileSync(path(1), "junk\n");
  rmSync(path(2, "SHA256SUMS"));
  writeFileSync(path(2), lines(runs[2]).replace('{"type":"check"', "junk"));
  appendFileSync(path(3, "SHA256SUMS"), `${"0".repeat(64)}  checks.csv\n`);
  appendFileSync(path(4, "SHA256SUMS"), `${"0".repeat(64)}  report.html\n`);
  utimesSync(path(4, "SHA256SUMS"), 0, 0);
  writeFileSync(path(4, "report.html"), "PASS");
  rmSync(path(5, "SHA256SUMS"));
  const lot = lotJson(await lotIn(root));
  expect(lot.remarks).toEqual([`Counted, but with no seal to vouch for them: 1 record (${runs[5][0].id}).`]);
  const named = runs.slice(0, 5).map(([{ id }]) => join(root, id));
  expect(lot.damaged.map(({ record }) => record).sort()).toEqual(named.sort());
  expect(lot.units).toBe(5);
});

test("the CSV has a row for each unit and a column for each measurement, and no formula", async () => {
  const runs = [
    run(0, "=1+1", [flow(99)]),
    run(1, "=1+1", [flow(50)]),
    run(2, "B", [flow(50), measure("Coil", -4.5), measure("Firmware", "1.10")]),
  ];
  const rows = lotCsv(await lotIn(records(runs)), "semicolon").split("\n");
  expect(rows).toEqual([
    expect.stringMatching(/^\ufeffdut;.*;Flow \(l\/min\);Coil \(Ω\);Firmware$/),
    expect.stringMatching(/^'=1\+1;.*;fail;pass;2;Flow;.*;99,0;;$/),
    expect.stringMatching(/^B;.*;50,0;-4,5;1\.10$/),
    "",
  ]);
});

test("the commands filter by meta, and read a released record only if simulated runs are asked for", async () => {
  const cwd = scratch();
  const orders = [{ order: "A=1", line: "2" }, { order: "A=1" }, {}];
  const runs = orders.map((meta, index) => run(index, `U${index}`, [flow(50)], { meta }));
  cpSync(join(ROOT, "test/fixtures/record-v1"), join(records(runs, join(cwd, "reports")), "old"), { recursive: true });
  const json = async (...args) => JSON.parse((await benchseq([...args, "--json"], { cwd })).stdout);
  expect((await json("runs", "--meta", "order=A=1", "--meta", "line=2")).runs).toMatchObject([{ dut: "U0" }]);
  expect(await json("lot", "--meta", "order=WO-5512")).toMatchObject({ units: 0, firstPassYield: null });
  const pareto = [{ name: "Rated pressure", count: 1 }];
  expect(await json("lot", "--meta", "order=WO-5512", "--simulated")).toMatchObject({ units: 1, pareto });
  await benchseq(["lot", "--csv", "--out", "lot.csv"], { cwd });
  expect(read(cwd, "lot.csv")).toMatch(/^\ufeffdut,.*\nU0,/);
  expect(existsSync(join(cwd, "lot.html"))).toBe(false);
  for (const args of [
    ["--meta", "order"],
    ["--out", "reports/old/lot.html"],
  ]) {
    expect((await benchseq(["lot", ...args], { cwd })).code).toBe(2);
  }
});

test("the example makes a simulated lot with spread, and its report", async () => {
  const out = scratch();
  const { code, stderr } = await start(process.execPath, [join(ROOT, "sequences/lot/simulate.js"), out]).exited;
  expect(code, stderr).toBe(0);
  const folder = join(out, readdirSync(out)[0]);
  expect(read(folder, "lot.html")).toMatch(/SIMULATED.*92\.5 %.*97\.5 %/s);
  expect(read(folder, "lot.html")).toMatch(/Slot C stands out in: Rated pressure\./);
  const { measurements, overlays } = await lotIn(folder, { simulated: true });
  expect(measurements).toMatchObject([
    { name: "Rated pressure", count: 40, cp: expect.any(Number) },
    { name: "Rated current", cp: null, cpk: expect.any(Number) },
    { name: "Input power", unit: "W", cpk: null, ucl: expect.any(Number) },
  ]);
  expect(overlays.map((overlay) => overlay.map(({ curve }) => curve.points.length))).toEqual([Array(40).fill(10)]);
});
