import { expect, test } from "vitest";
import { Findings } from "../../src/bench/findings.js";
import { readJsonFile } from "../../src/input/json-file.js";
import { readTerminals } from "../../src/sim/config/read-terminals.js";
import { scratch } from "../support/files.js";

const kinds = { psu: "supply", aux: "supply", sink: "load", spare: "load" };
const devices = new Map(Object.entries(kinds).map(([name, kind]) => [name, { name, model: { kind } }]));
const battery = { capacity: 2, empty: 3, full: 4.2 };

function wired(simulation) {
  const findings = new Findings(
    readJsonFile(`${scratch({ "bench.json": { devices: kinds, simulation } })}/bench.json`),
  );
  const entries = new Map(Object.entries(simulation));
  const all = [...devices].map(([name, device]) => [name, readTerminals(device, entries, devices, findings)]);
  findings.throwIfAny();
  return Object.fromEntries(all);
}

test.each([
  { psu: { load: "sink" } },
  { sink: { source: "psu" } },
  { psu: { load: "sink" }, sink: { source: "psu" } },
  { psu: { load: { battery } }, sink: { source: "psu" } },
])("%j wires the load to the supply", (simulation) => {
  expect(wired(simulation)).toMatchObject({ sink: { supply: "psu" }, spare: { battery: { full: 12 } } });
});

test("a battery starts empty on a supply, and full on a load", () => {
  const { psu, sink } = wired({ psu: { load: { battery } }, sink: { source: { battery } } });
  expect([psu.battery.charge, sink.battery.charge]).toEqual([0, 1]);
});

test.each([
  [{ psu: { load: "sink" }, aux: { load: "sink" } }, "another source"],
  [{ psu: { load: "sink" }, sink: { source: { battery } } }, "another source"],
  [{ sink: { source: "psu" }, spare: { source: "psu" } }, "another load"],
  [{ psu: { load: "5 ohm" }, sink: { source: "psu" } }, "another load"],
  [{ sink: { source: "spare" } }, "not a supply"],
  [{ sink: { source: "pus" } }, '"psu"'],
])("%j is refused", (simulation, words) => {
  expect(() => wired(simulation)).toThrow(words);
});
