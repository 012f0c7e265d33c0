// Measures rendering, listing and the dashboard on large made-up records. Run it after `npm run build`.
import { appendFileSync, copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { realClock } from "../../dist/core/real-clock.js";
import { startDashboard } from "../../dist/dashboard/server.js";
import { Catalogue } from "../../dist/record/catalogue.js";
import { renderRecord } from "../../dist/report/render.js";

const DAY_S = 86_400;
const FIXTURE = fileURLToPath(new URL("../fixtures/record-v1/", import.meta.url));
const stored = readFileSync(join(FIXTURE, "journal.jsonl"), "utf8").trim().split("\n").map(JSON.parse);
const root = mkdtempSync(join(tmpdir(), "benchseq-perf-"));

/** The stored run's readings, over and over: one a second from each of its two devices. */
function longRecord(name, seconds, { closed }) {
  const [start] = stored;
  const byDevice = start.devices.map(({ name }) => stored.filter((e) => e.type === "reading" && e.device === name));
  const folder = join(root, name);
  const append = (events) =>
    appendFileSync(join(folder, "journal.jsonl"), events.map((event) => `${JSON.stringify(event)}\n`).join(""));
  mkdirSync(folder);
  append([start]);
  for (let from = 0; from < seconds; from += 3600) {
    const hour = Array.from({ length: 3600 }, (_, second) => from + second);
    append(hour.flatMap((second) => byDevice.map((all) => ({ ...all[second % all.length], t: second * 1000 }))));
  }
  if (closed) append([{ ...stored.at(-1), t: seconds * 1000 }]);
  return folder;
}

async function measure(what, work) {
  const began = performance.now();
  await work();
  console.log(`${what}: ${((performance.now() - began) / 1000).toFixed(2)} s`);
}

try {
  for (const days of [1, 7]) {
    const folder = longRecord(`days-${days}`, days * DAY_S, { closed: true });
    await measure(`Render ${days} d`, () => renderRecord(folder));
    console.log(`  report.html: ${Math.round(statSync(join(folder, "report.html")).size / 1000)} kB`);
    rmSync(folder, { recursive: true });
  }

  for (let index = 0; index < 10_000; index++) {
    const folder = join(root, `run-${index}`);
    mkdirSync(folder);
    for (const file of ["journal.jsonl", "result.json", "SHA256SUMS"])
      copyFileSync(join(FIXTURE, file), join(folder, file));
  }
  const dashboard = await startDashboard({
    records: new Catalogue(root, realClock),
    host: "127.0.0.1",
    port: 0,
    names: [],
  });
  const load = async (path) => {
    const response = await fetch(dashboard.url + path);
    if (!response.ok) throw new Error(await response.text());
    await response.text();
  };
  for (const time of ["first", "again"]) await measure(`List of 10,000 records, ${time}`, () => load(""));
  longRecord("live", 7 * DAY_S, { closed: false });
  for (const time of ["first", "again"]) await measure(`Live page of 7 d, ${time}`, () => load("runs/live"));
  await dashboard.close();
} finally {
  rmSync(root, { recursive: true, force: true });
}
