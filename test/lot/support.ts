import { createHash, randomUUID } from "node:crypto";
import { join } from "node:path";
import { realClock } from "../../src/core/real-clock.js";
import { gatherFolder } from "../../src/lot/gather.js";
import { lotOf } from "../../src/lot/lot.js";
import { Catalogue } from "../../src/record/catalogue.js";
import { check, end, lines, start } from "../report/journal.js";
import { scratch, writeFiles } from "../support/files.js";

/** The individuals example of the NIST/SEMATECH e-Handbook, section 6.3.2.2. */
export const NIST = [49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1];

export function flow(value, rest = {}) {
  const { limit = { min: 44, max: 56 } } = rest;
  const verdict = value === null || value < limit.min || value > limit.max ? "fail" : "pass";
  return check(1, value, {
    name: "Flow",
    unit: "l/min",
    decimals: 1,
    limit,
    expected: "44 to 56 l/min",
    verdict,
    ...rest,
  });
}

/** The events of a run that starts `hour` hours into March. */
export function run(hour, dut, events, { verdict = undefined, ...head } = {}) {
  const startedAt = new Date(Date.UTC(2026, 2, 1, hour)).toISOString();
  const failed = events.some((event) => event.verdict === "fail");
  return [
    start({ id: randomUUID(), startedAt, dut, ...head }),
    ...events,
    end(9, verdict ?? (failed ? "fail" : "pass")),
  ];
}

/** Sealed records that hold only their journals, in folders whose names are in no time order. */
export function records(runs, root = scratch()) {
  for (const events of runs) {
    const journal = lines(events);
    const sums = `${createHash("sha256").update(journal).digest("hex")}  journal.jsonl\n`;
    writeFiles(join(root, events[0].id), { "journal.jsonl": journal, SHA256SUMS: sums });
  }
  return root;
}

export async function lotIn(root, filter = {}) {
  return lotOf(await gatherFolder(new Catalogue(root, realClock), filter), filter);
}

export const nistRuns = () => NIST.map((value, index) => run(index, `SN-${index}`, [flow(value)]));

export function curve(scale) {
  const axis = (label, unit) => ({ label, unit, decimals: 2 });
  const envelope = [0, 10].map((x) => [x, x - 1, x * 1.2 + 1]);
  const points = [0, 5, 10].map((x) => ({ type: "point", t: 2, step: "2", section: [], curve: "IV", x, y: x * scale }));
  return [
    { type: "curve", t: 2, curve: "IV", x: axis("psu.voltage", "V"), y: axis("psu.current", "A"), envelope },
    ...points,
  ];
}

export function measure(name, value) {
  return { type: "measure", t: 3, step: "3", section: [], name, channel: null, value, unit: "Ω", decimals: null };
}
