import { readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { benchSchema, loadBench } from "../../src/bench/bench-file.js";
import { profileSchema } from "../../src/families/profile/driver.js";
import { ROOT, scratch } from "../support/files.js";
import { benchEntry, benchFrom, CEILINGS, problemsIn } from "./support.js";

const DPS = { model: "DPS5020" };
const DPM = { model: "DPM8624" };
const DP1 = { model: "DP1", address: 2 };
const POINTS = [[0, 0]];

function expectOneProblem(entry, message) {
  expect(problemsIn(entry).map((problem) => problem.message)).toEqual([expect.stringContaining(message)]);
}

test("fills in the defaults", () => {
  const bench = benchFrom(benchEntry({ psu: DPM }));
  expect(bench).toMatchObject({ name: null, linkGraceMs: 10_000, overdueCalibration: "warn", simulation: { seed: 1 } });
  expect(bench.devices.get("psu")).toMatchObject({ address: 1, protocol: "simple", retries: 2, bus: { baud: 9600 } });
  expect(bench.simulation.devices.get("psu").loadOhms).toBe(10);
});

test("takes a description, groups named as on a panel, an open output, and noise as a switch", () => {
  const group = { voltage: 5, current: 1 };
  const simulation = { noise: true, psu: { load: "open" }, duct: { noise: false } };
  const devices = { psu: { ...DPM, groups: { M1: group } }, duct: DP1 };
  const bench = benchFrom(benchEntry(devices, { description: "By the window", simulation }));
  expect(bench.devices.get("psu").groups).toEqual({ 1: group });
  expect(bench.simulation.devices.get("psu")).toMatchObject({ loadOhms: Infinity, noise: { share: 0.002 } });
  expect(bench.simulation.devices.get("duct").signals.get("pressure").noise).toEqual({ share: 0, amount: 0 });
  expectOneProblem(benchEntry({ psu: { ...DPM, groups: { 1: group, M1: group } } }), "Group 1 is given twice");
});

test("reads every key", () => {
  const groups = { 3: { voltage: "12.004 V", current: "600 mA" } };
  const devices = {
    psu: { model: "dps 5020", writeFunction: "0x06", pace: "1 s", timeout: "3 s", retries: 0, asset: 7 },
    aux: { ...DPM, lineEnd: "LF", max: CEILINGS, groups, calibrationDue: "2032-02-29" },
  };
  const rest = {
    $schema: "x",
    name: "Rack",
    linkGrace: "1 min",
    slots: { A: { supply: "aux" } },
    lab: { name: "Lab" },
  };
  const bench = benchFrom(benchEntry(devices, rest));
  expect(bench).toMatchObject({ name: "Rack", linkGraceMs: 60_000, lab: { name: "Lab" } });
  expect(bench.devices.get("psu")).toMatchObject({ writeFunction: 6, paceMs: 1000, timeoutMs: 3000, asset: "7" });
  expect(bench.slots.get("A").get("supply")).toMatchObject({
    name: "aux",
    lineEnd: "lf",
    max: { voltage: 30, current: 5 },
    groups: { 3: { voltage: 12, current: 0.6 } },
  });
});

test("takes numbers that were typed as text", () => {
  const bench = benchFrom(benchEntry({ psu: { ...DPS, address: "0x10", retries: "1" } }, {}, { baud: "19200" }));
  expect(bench.devices.get("psu")).toMatchObject({ address: 16, retries: 1, bus: { baud: 19200 } });
});

test("reads Windows-1252, and refuses a code page that it would garble", () => {
  const named = (name) => Buffer.from(JSON.stringify(benchEntry({}, { name })), "latin1");
  expect(benchFrom(named("Größenprüfung")).name).toBe("Größenprüfung");
  // "Стенд" in Windows-1251, and UTF-8 with one stray byte.
  for (const name of ["\xd1\xf2\xe5\xed\xe4", "Pr\xc3\xbcfstand \xb0"]) expectOneProblem(named(name), "as UTF-8");
});

test("a relative port starts at the file; other kinds stay as they are", () => {
  const buses = { a: { port: "ports/tty" }, b: { port: "COM3" }, c: { port: "tcp://gateway:4196" } };
  const bench = benchFrom({ buses, devices: {} });
  const ports = [...bench.buses.values()].map(({ port }) => port);
  expect(ports).toEqual([join(dirname(bench.file.path), "ports/tty"), "COM3", "tcp://gateway:4196"]);
});

test("reports every problem at once, each at its place, and none twice", () => {
  const text = `{
  "buses": { "usb": { "port": "tty", "baud": 9601 }, "broken": {} },
  "devices": {
    "psu": { "model": "DPS5020", "bus": "ubs", "adress": 1 },
    "lab": { "model": "MPS-200", "bus": "usb", "max": { "voltage": "30 A", "current": "5 A" } },
    "duct": { "model": "DP1", "bus": "usb" },
    "far": { "model": "DP1", "bus": "broken" }
  },
  "slots": { "A": { "psu": "psu", "duct": "far" } }
}`;
  expect(problemsIn(text).map(({ line, column, message }) => `${line}:${column} ${message}`)).toEqual([
    expect.stringContaining('2:46 "baud" cannot be 9601'),
    '2:64 "port" is missing. Add it.',
    '4:41 There is no bus "ubs". Did you mean "usb"?',
    '4:48 Unknown key "adress". Did you mean "address"?',
    expect.stringContaining('5:68 "30 A" is in the wrong unit'),
    expect.stringContaining("6:13 duct and lab are both at address 1"),
  ]);
});

test.each([
  [{ psu: { model: "DPS5021" } }, 'Did you mean "DPS5020"?'],
  [{ psu: { model: "gone.json" } }, "gone.json: There is no such file"],
  [{ psu: { model: "MPS-200" } }, "needs both ceilings"],
  [{ psu: { model: "MPS-200", max: { voltage: 30 } } }, "needs both ceilings"],
  [{ psu: DPS, PSU: DP1 }, "differ only in case"],
  [{ "../psu": DPS }, "cannot be a name"],
  [{ psu: DPS, duct: { ...DP1, address: "two" } }, "must be a number"],
  [{ psu: { ...DPS, address: 0 } }, "Use 1 to 255"],
  [{ psu: { ...DPM, address: 100 } }, "Use 1 to 99"],
  [{ psu: { ...DPS, protocol: "simple" } }, "speaks only Modbus"],
  [{ psu: { ...DPM, writeFunction: 6 } }, "only for a DPS"],
  [{ psu: { ...DPM, protocol: "modbus", lineEnd: "lf" } }, "only for a DPM in the simple protocol"],
  [{ duct: { ...DP1, max: CEILINGS } }, "only for a supply"],
  [{ psu: { ...DPS, groups: {} } }, "holds its own groups"],
  [{ psu: { ...DPM, max: CEILINGS, groups: { 1: { voltage: 31, current: 1 } } } }, "above the 30 V ceiling"],
  [{ psu: { ...DPM, groups: { 1: { voltage: 1 } } } }, 'needs a "current"'],
  [{ psu: { ...DPM, groups: { 10: { voltage: 1, current: 1 } } } }, "cannot be a group"],
  [{ psu: { ...DPM, groups: { 1: { voltage: 1, current: 1, protect: { voltage: 2 } } } } }, "no over-voltage"],
  [{ psu: { ...DPS, calibrationDue: "2031-02-30" } }, "is not a date"],
  [{ psu: { ...DPS, timeout: 500 } }, "needs a unit"],
])("refuses the devices %j", (devices, message) => expectOneProblem(benchEntry(devices), message));

test.each([
  [{ baud: 4800 }, "cannot work at 4800 baud"],
  [{ port: "" }, "is not a port"],
  [{ port: "tcp://gateway" }, "is not a gateway's address"],
  [{ port: "192.0.2.7:4196" }, "is not a gateway's address"],
])("refuses the bus %j", (bus, message) => expectOneProblem(benchEntry({ duct: DP1 }, {}, bus), message));

test.each([
  [{ A: { psu: "pus" } }, 'There is no device "pus". Did you mean "psu"?'],
  [{ A: { one: "psu", two: "psu" } }, "in this slot twice"],
])("refuses the slots %j", (slots, message) => expectOneProblem(benchEntry({ psu: DPS }, { slots }), message));

test.each([
  [{ dcut: {} }, 'Did you mean "duct"?'],
  [{ duct: { load: 5 } }, "only for a supply"],
  [{ psu: { value: 5 } }, "only for a sensor"],
  [{ duct: { follows: "psu.voltage" } }, 'needs "points"'],
  [{ duct: { follows: "psu.mode", points: POINTS } }, "cannot follow"],
  [{ duct: { follows: "psu.voltage", points: [["1 A", 0]] } }, "wrong unit"],
  [{ duct: { follows: "psu.voltage", points: [...POINTS, ...POINTS] } }, "two points at 0"],
  [{ faults: { corrupt: 5 } }, "5 is out of range"],
  [{ faults: { corupt: 0.5 } }, 'Did you mean "corrupt"?'],
  [{ faults: [{ kind: "echo", chance: 0.5 }] }, 'has no "chance"'],
  [{ faults: [{ kind: "trip" }] }, "needs a time"],
  [{ faults: [{ kind: "trip", at: "1 s", device: "duct" }] }, "only for a supply"],
  [{ faults: [{ kind: "unplug", bus: "lime" }] }, 'Did you mean "line"?'],
])("refuses the simulation %j", (simulation, message) => {
  expectOneProblem(benchEntry({ psu: DPS, duct: DP1 }, { simulation }), message);
});

test.each(["[]", "null", "{}", '{ "buses": 1, "devices": [] }'])("refuses %s", (text) => {
  expect(problemsIn(text).length).toBeGreaterThan(0);
});

test.skipIf(process.platform === "win32")("refuses two buses on one port, also by two names", () => {
  const folder = scratch({
    tty: "",
    "bench.json": { buses: { a: { port: "tty" }, b: { port: "by-id" } }, devices: {} },
  });
  symlinkSync("tty", join(folder, "by-id"));
  expect(() => loadBench(join(folder, "bench.json"))).toThrow('Bus "a" is on this port too');
});

test("keeps each profile once, and places a profile's problem in the profile", () => {
  const entry = benchEntry({ a: { model: "p/x.json" }, b: { model: "./p/x.json", address: 2 } });
  const profile = (type) => ({ "p/x.json": { channels: { t: { register: 1, type } } } });
  expect(benchFrom(entry, profile("int16")).profiles).toHaveLength(1);
  expect(problemsIn(entry, profile("int8"))).toMatchObject([{ file: expect.stringMatching(/x\.json$/), line: 5 }]);
});

test("an editor gets a description of every key", () => {
  function undescribed(node) {
    if (typeof node !== "object" || node === null) return [];
    const own = Object.entries(node.properties ?? {}).filter(([, schema]) => !schema.description);
    return [...own.map(([key]) => key), ...Object.values(node).flatMap(undescribed)];
  }
  for (const schema of [benchSchema, profileSchema]) {
    expect(undescribed(z.toJSONSchema(schema, { io: "input" }))).toEqual([]);
  }
});

test.each(["bench-file.md", "adding-instruments.md"])("the bench files in docs/%s are sound", (page) => {
  const read = (path) => readFileSync(join(ROOT, path), "utf8");
  const blocks = [...read(`docs/${page}`).matchAll(/```json\n(.*?)```/gs)].map(([, text]) => text);
  const benches = blocks.filter((text) => text.includes('"buses"'));
  const files = { "profiles/climate.json": read("sequences/profiles/climate.json") };
  expect(benches.length).toBeGreaterThan(0);
  expect(benches.flatMap((text) => problemsIn(text, files))).toEqual([]);
});

test.each([
  ["/dev/usbtmc0", "USBTMC and GPIB are not supported"],
  ["USB0::0x1AB1::0x0E11::DP8C000000001::INSTR", "USBTMC and GPIB are not supported"],
  ["GPIB0::22::INSTR", "USBTMC and GPIB are not supported"],
  ["TCPIP0::192.0.2.7::5025::SOCKET", "is a VISA name"],
])("the port %s is refused in plain words", (port, words) => {
  const [problem] = problemsIn(benchEntry({ psu: { model: "DP832" } }, {}, { port }));
  expect(problem.message).toContain(words);
});
