// Builds journals without an engine, so that a test can tell exactly the story that it needs.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { filesIn } from "../../src/record/contents.js";
import { sealRecord } from "../../src/record/seal.js";
import { renderRecord } from "../../src/report/render.js";
import { scratch, writeFiles } from "../support/files.js";

const measured = (name, unit, decimals, kind = "measured") => ({ name, kind, unit, decimals });
const DEVICE = {
  protocol: "modbus",
  bus: "rs485",
  port: "/dev/ttyUSB0",
  baud: 9600,
  calibrationDue: "2027-01-31",
  calibrationOverdue: false,
  ceilings: {},
  sampleMs: 1000,
};

export const PSU = {
  ...DEVICE,
  name: "psu",
  benchName: "psu",
  kind: "supply",
  model: "DPS5020",
  address: 1,
  asset: "PS-0042",
  channels: [
    measured("voltage", "V", 2),
    measured("current", "A", 2),
    measured("power", "W", 2),
    measured("voltageSet", "V", 2, "setPoint"),
    { name: "output", kind: "switch" },
    { name: "mode", kind: "state", states: ["CV", "CC", "OFF"] },
  ],
};

export const DUCT = {
  ...DEVICE,
  name: "duct",
  benchName: "duct",
  kind: "pressure",
  model: "DP1",
  address: 2,
  asset: null,
  channels: [measured("pressure", "Pa", 1)],
};

export function start({ plan = {}, ...rest } = {}) {
  const planFile = { file: "blower.json", sha256: "a".repeat(64) };
  const benchFile = { file: "bench.json", sha256: "b".repeat(64) };
  return {
    type: "start",
    t: 0,
    format: 1,
    id: "0b9e3c1e-52c4-4f0e-9d53-6f4f2f7a1c11",
    benchseq: "0.1.0",
    startedAt: "2026-03-02T09:30:00.000Z",
    timezone: "Europe/Berlin",
    station: "bench-3",
    operator: "op-17",
    dut: "SN-0042",
    slot: null,
    simulated: false,
    seed: 1,
    csv: "comma",
    plan: { ...planFile, name: "Blower", version: "1.2", description: null, outline: [], expectedMs: null, ...plan },
    bench: { ...benchFile, name: "Bench 3", lab: { name: "Reliability lab" }, linkGraceMs: 10_000 },
    sources: [planFile, benchFile],
    params: {},
    meta: {},
    devices: [PSU, DUCT],
    ...rest,
  };
}

export function supply(t, volts, amps, mode = "CV", set = volts) {
  const watts = Number((volts * amps).toFixed(2));
  return { type: "reading", t, device: "psu", v: [volts, amps, watts, set, mode !== "OFF", mode] };
}

export function pressure(t, pascals) {
  return { type: "reading", t, device: "duct", v: [pascals] };
}

export function check(t, value, rest = {}) {
  return {
    type: "check",
    t,
    kind: "check",
    step: "1",
    section: [],
    name: "Rail",
    channel: "psu.voltage",
    value,
    unit: "V",
    decimals: 2,
    limit: { min: 11.88, max: 12.12 },
    expected: "12 V ± 1 %",
    verdict: value >= 11.88 && value <= 12.12 ? "pass" : "fail",
    ...rest,
  };
}

export function step(t, position, rest = {}) {
  const words = { do: "dwell", text: "Dwell for 10 s" };
  return { type: "step", t, id: position, step: position, ...words, section: [], command: {}, ...rest };
}

export const done = (t, id) => ({ type: "done", t, id, at: t });

export function gap(fromT, t, rest = {}) {
  return { type: "gap", t, fromT, device: "psu", cause: "link", recovered: true, ...rest };
}

export function end(t, verdict = "pass", rest = {}) {
  const exitCode = { pass: 0, fail: 1, error: 3, unchecked: 5, aborted: 130, interrupted: null }[verdict];
  const outcome = { verdict, reason: `It ended as ${verdict}.`, code: null, exitCode, outputsOff: true };
  return { type: "end", t, ...outcome, closedBy: "runner", ...rest };
}

export const lines = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join("");

/** A record's folder that holds only its journal and its plan. */
export function journal(events, folder = join(scratch(), "record")) {
  writeFiles(folder, { "journal.jsonl": lines(events), "source/blower.json": "{}" });
  return folder;
}

export async function rendered(events, folder = journal(events)) {
  return { folder, result: await renderRecord(folder) };
}

export async function sealed(events, folder = journal(events), key = undefined) {
  await renderRecord(folder);
  await sealRecord(folder, key);
  return folder;
}

export const read = (folder, file) => readFileSync(join(folder, file), "utf8");

/** Every file in and below a folder, by name. */
export async function snapshot(folder) {
  return Object.fromEntries((await filesIn(folder)).map((file) => [file, readFileSync(join(folder, file), "latin1")]));
}

export const PASSING = [start(), supply(1000, 12, 1), pressure(1010, 110), check(1100, 12), end(2000)];

export function measure(t, value, rest = {}) {
  const what = { name: "Idle current", channel: "psu.current", unit: "A", decimals: 2 };
  return { type: "measure", t, step: "2", section: [], ...what, value, ...rest };
}

export function curve(t, name, rest = {}) {
  const x = { label: "psu.voltage", unit: "V", decimals: 2 };
  return { type: "curve", t, curve: name, x, y: { label: "duct.pressure", unit: "Pa", decimals: 1 }, ...rest };
}

export function point(t, name, x, y, rest = {}) {
  return { type: "point", t, step: "3", section: [], curve: name, x, y, ...rest };
}

export function played(fromT, t, rest = {}) {
  const rows = { rows: 600, skipped: 0, skippedRows: [] };
  return { type: "played", t, fromT, step: "4", section: [], device: "psu", table: "dips.csv", ...rows, ...rest };
}
