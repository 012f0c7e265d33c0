// Measures lot, push and the database. It takes some minutes, and 6 GB in the temporary folder.
import { spawn } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { filesIn } from "../../dist/record/contents.js";
import { sql, startPostgres } from "../support/postgres.js";
import { benchseq, DPS, now, ON, quantile, report, withFiles } from "./support.js";

const [RECORDS, LOT, RUNS] = [10_000, 1000, 1_000_000];
const CHECKS = Array.from({ length: 20 }, (_, index) => {
  return { do: "check", name: `Rail ${index + 1}`, channel: "psu.voltage", nominal: "12 V", tolerance: "2 %" };
});
const USAGE = `import { writeFileSync } from "node:fs";
process.on("exit", () => writeFileSync("usage.json", JSON.stringify(process.resourceUsage())));`;

let state = 1;
function uniform() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}
const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** Copies of a simulated run, each with its own identity and values. Its other files are the model's. */
async function makeRecords(folder) {
  await benchseq(folder, ["run", "plan.json", "--sim", "--out", "model"]).exited;
  const model = join(folder, "model", readdirSync(join(folder, "model"))[0]);
  const text = (file) => readFileSync(join(model, file), "utf8");
  const files = (await filesIn(model)).filter((file) => file !== "SHA256SUMS");
  const hashes = new Map(files.map((file) => [file, sha256(text(file))]));
  const events = text("journal.jsonl").trim().split("\n").map(JSON.parse);
  for (let index = 0; index < RECORDS; index++) {
    const identity = {
      id: randomUUID(),
      dut: `SN-${100_000 + index}`,
      startedAt: new Date(Date.UTC(2026, 2, 1) + index * 240_000).toISOString(),
      station: `station-${(index % 50) + 1}`,
      slot: "ABCD"[Math.floor(index / 50) % 4],
      operator: `op-${Math.floor(index / 120) % 3}`,
      simulated: false,
      meta: { order: `WO-${Math.floor(index / LOT)}` },
    };
    let failed = 0;
    const journal = events.map((event) => {
      if (event.type === "start") return { ...event, ...identity };
      if (event.type === "end") return { ...event, verdict: failed ? "fail" : "pass" };
      if (event.type !== "check") return event;
      const badFixture = event.name === "Rail 3" && identity.station === "station-7";
      const value = Number((12 + 0.065 * normal() + (badFixture ? 0.12 : 0)).toFixed(2));
      const fails = value < event.limit.min || value > event.limit.max;
      failed += fails;
      return { ...event, value, verdict: fails ? "fail" : "pass" };
    });
    const result = { ...JSON.parse(text("result.json")), ...identity, verdict: journal.at(-1).verdict };
    const own = {
      "journal.jsonl": journal.map((event) => `${JSON.stringify(event)}\n`).join(""),
      "result.json": JSON.stringify({ ...result, counts: { ...result.counts, failed } }, null, 2),
    };
    const record = join(
      folder,
      "reports",
      `${identity.startedAt.slice(0, 19).replaceAll(":", "-")}Z_plan_${identity.dut}`,
    );
    for (const file of files) {
      mkdirSync(dirname(join(record, file)), { recursive: true });
      writeFileSync(join(record, file), own[file] ?? text(file));
    }
    const sums = files.map((file) => `${own[file] ? sha256(own[file]) : hashes.get(file)}  ${file}\n`);
    writeFileSync(join(record, "SHA256SUMS"), sums.join(""));
  }
  return files.reduce((sum, file) => sum + statSync(join(model, file)).size, 0);
}

async function timed(folder, args) {
  const began = now();
  const { code, stdout, stderr } = await benchseq(folder, args, ["--import", "./usage.mjs"]).exited;
  const seconds = (now() - began) / 1000;
  if (code !== 0) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(readFileSync(join(folder, "usage.json"), "utf8"));
  const text = `${seconds.toFixed(2)} s (${((userCPUTime + systemCPUTime) / 1e6).toFixed(2)} s of CPU)`;
  return { seconds, text, megabytes: Math.round((maxRSS * 1024) / 1e6), said: stdout + stderr };
}

/** Copies the pushed runs with their checks, but not their files, under new ids, serial numbers, times and orders. */
async function multiply(url) {
  const copies = `generate_series(1, ${RUNS / RECORDS - 1}) as copy`;
  const key = (column) => `${column} + copy * ${RECORDS}`;
  // A replica runs no triggers. No copy is a retest, so the trigger would change nothing.
  const copy = (statement) => sql(url, `set session_replication_role = replica; set work_mem = '256MB'; ${statement}`);
  await Promise.all([
    copy(`insert into benchseq.stored_runs overriding system value
      select ${key("key")}, gen_random_uuid(), seal_sha256, folder, started_at - copy * interval '28 days', duration_ms,
        dut || '-' || copy, dut_key || '-' || copy, plan, plan_key, plan_version, station, slot, operator, verdict, reason,
        failed_checks, simulated, outputs_off, first_attempt, resumes,
        jsonb_build_object('order', (meta ->> 'order') || '-' || copy), pushed_at
      from ${copies}, benchseq.stored_runs order by 1;
      insert into benchseq.stored_details
      select ${key("run")}, params, instruments, digest from ${copies}, benchseq.stored_details`),
    copy(`create temporary table model as select * from benchseq.stored_values order by run, line;
      do $$ begin for copy in 1..${RUNS / RECORDS - 1} loop
        insert into benchseq.stored_values select ${key("run")}, line, t, value, min, max, x, type, name, step, section,
          round, channel, state, unit, x_unit, expected, verdict from model;
      end loop; end $$`),
  ]);
  // As autovacuum would have done while the runs came in.
  await sql(url, "vacuum analyze benchseq.stored_runs, benchseq.stored_details");
}

async function measureList(folder, url) {
  const server = benchseq(folder, ["serve", "--from", url, "--port", "0"]);
  const [address] = await once(server.child.stdout, "data");
  try {
    const filters = [
      "",
      "page=50",
      "verdict=fail",
      "plan=plan",
      "station=station-7",
      "dut=104242-5",
      "meta=order=WO-3-7",
    ];
    for (const filter of [...filters, "since=2025-01-01"]) {
      const times = [];
      for (let time = 0; time < 5; time++) {
        const began = now();
        const page = await (await fetch(`${String(address).trim()}?${filter}`)).text();
        times.push((now() - began) / 1000);
        if (!page.includes("Yield ")) throw new Error(page);
      }
      const median = quantile(times, 0.5);
      report(`List of a million runs, ${filter || "no filter"} (under 0.5 s)`, `${median.toFixed(2)} s`, median < 0.5);
    }
  } finally {
    server.child.kill();
    await server.exited;
  }
}

const setup = { devices: { psu: DPS }, plan: { steps: [ON, ...CHECKS] }, files: { "usage.mjs": USAGE } };
await withFiles(setup, async (folder) => {
  report("A record of 20 checks", `${Math.round((await makeRecords(folder)) / 1000)} kB`);
  await once(spawn("sync", ["-f", folder]), "exit");
  const lot = await timed(folder, ["lot"]);
  if (!lot.said.includes(`${RECORDS} units`)) throw new Error(lot.said);
  const page = statSync(join(folder, "lot.html")).size / 1e6;
  report("Lot of 10,000 records (under 10 s)", lot.text, lot.seconds < 10);
  report("Its memory (under 300 MB)", `${lot.megabytes} MB`, lot.megabytes < 300);
  report("Its page (under 3 MB)", `${page.toFixed(2)} MB`, page < 3);

  const server = await startPostgres();
  try {
    const url = await server.database();
    const push = await timed(folder, ["push", "--to", url]);
    const rate = Math.round(RECORDS / push.seconds);
    report("Push (100 records a second)", `${rate} a second; ${push.text}`, rate >= 100);
    await multiply(url);
    const [{ runs }] = await sql(url, "select count(*)::int as runs from benchseq.runs");
    const some = await timed(folder, ["lot", "--from", url, "--meta", "order=WO-3-7"]);
    if (runs !== RUNS || !some.said.includes(`${LOT} units`)) throw new Error(`${runs} runs. ${some.said}`);
    report("Lot of 1,000 units among a million runs (under 2 s)", some.text, some.seconds < 2);
    await measureList(folder, url);
  } finally {
    await server.remove();
  }
});
