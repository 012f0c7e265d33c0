import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, start } from "../../support/cli.js";
import { ROOT, writeFiles } from "../../support/files.js";
import { need } from "../../support/tools.js";
import { eventsIn, QUICK_PSU, realBench, records, resultIn } from "../support.js";

/** A network and processes of its own, as a container has. */
const CONTAINER = ["-rnpf", "--mount-proc"];
const hasNamespaces = spawnSync("unshare", [...CONTAINER, "true"]).status === 0;

function contained(context, bench, args, env = bench.env) {
  const options = { cwd: bench.folder, env };
  return start("unshare", [...CONTAINER, process.execPath, CLI, ...args], options, context.onTestFinished).exited;
}

describe.skipIf(!hasNamespaces).concurrent("from a container", () => {
  test("a live run is named and left alone, with its state folder or another", async (context) => {
    need(context, "socat");
    const bench = await realBench(context);
    const run = await bench.powered();
    for (const state of ["state", "another-state"]) {
      const env = { ...bench.env, BENCHSEQ_STATE_DIR: join(bench.folder, state) };
      const { code, stderr } = await contained(context, bench, ["read"], env);
      expect([code, stderr]).toEqual([3, expect.stringContaining("is in use by a benchseq run of plan.json")]);
    }
    expect(bench.psu().output).toBe(true);
    run.child.kill("SIGINT");
    await run.exited;
    expect(eventsIn(records(bench.folder)[0], "end")).toMatchObject([{ verdict: "aborted" }]);
    expect(readdirSync(join(bench.folder, "state/locks"))).toEqual([]);
  });

  test("a run whose lock and record are both out of sight is left alone", async (context) => {
    const bench = await realBench(context, { over: "tcp" });
    const { marker } = leaveStoredRun(bench, "/no/such/reports/run");
    const before = readFileSync(marker, "utf8");
    const { stderr } = await contained(context, bench, ["read"]);
    expect(stderr).toContain("may still be going, so it is left alone");
    expect(readFileSync(marker, "utf8")).toBe(before);
  });
});

/** Puts the marker and the record that a killed run of 0.1.0 left on this bench. The station was another computer. */
function leaveStoredRun(bench, claimedRecord = undefined) {
  const record = join(bench.folder, "reports/stored");
  cpSync(join(ROOT, "test/fixtures/open-run-v1-record"), record, { recursive: true });
  const stored = JSON.parse(readFileSync(join(ROOT, "test/fixtures/open-run-v1.json"), "utf8"));
  const { port } = JSON.parse(readFileSync(join(bench.folder, "bench.json"), "utf8")).buses.line;
  const supplies = stored.supplies.map((supply) => ({ ...supply, bus: { ...supply.bus, port } }));
  const file = `state/open-runs/${stored.id}.json`;
  writeFiles(bench.folder, { [file]: { ...stored, record: claimedRecord ?? record, ports: [port], supplies } });
  return { record, journal: join(record, "journal.jsonl"), marker: join(bench.folder, file) };
}

async function switchedOn(context) {
  const bench = await realBench(context, { over: "tcp" });
  await bench.start(["set", "psu", "--voltage", "12V", "--current", "1A", "--on"]).exited;
  expect(bench.psu().output).toBe(true);
  return bench;
}

describe("a marker that 0.1.0 stored", () => {
  test("is switched off and closed once its journal stands still", async (context) => {
    const bench = await switchedOn(context);
    const { record, journal, marker } = leaveStoredRun(bench);
    utimesSync(journal, 0, 0);
    expect((await bench.start(["read"]).exited).stderr).toContain("Switched off psu");
    expect(bench.psu().output).toBe(false);
    expect(resultIn(record)).toMatchObject({ verdict: "interrupted", outputsOff: true, counts: { passed: 1 } });
    expect(existsSync(marker)).toBe(false);
  });

  test("is left alone while its journal grows, though no lock is to be seen", async (context) => {
    const bench = await switchedOn(context);
    const { record, journal, marker } = leaveStoredRun(bench);
    const writing = setInterval(() => appendFileSync(journal, '{"t":9000,"type":"alive"}\n'), 200);
    await bench.start(["read"]).exited.finally(() => clearInterval(writing));
    expect(bench.psu().output).toBe(true);
    expect([eventsIn(record, "end"), existsSync(marker)]).toEqual([[], true]);
  });
});

describe.skipIf(process.platform !== "linux").concurrent("a terminal program", () => {
  test("that locks the port is named", async (context) => {
    need(context, "socat");
    const bench = await realBench(context);
    const opens = `await (await import("@serialport/bindings-cpp")).autoDetect().open({ path: process.argv[1], baudRate: 9600 });`;
    const program = `process.title = "terminal"; ${opens} console.log("open"); setInterval(() => {}, 1000);`;
    const args = ["--input-type=module", "--eval", program, bench.wire.near];
    const terminal = start(process.execPath, args, { cwd: ROOT }, context.onTestFinished);
    await terminal.until(() => terminal.seen.stdout);
    const { stderr } = await bench.start(["read"]).exited;
    expect(stderr).toContain(`is in use by terminal (process ${terminal.child.pid})`);
  });

  test("that only has the port open is named when nothing answers", async (context) => {
    need(context, "socat");
    const bench = await realBench(context, { devices: { psu: { ...QUICK_PSU, timeout: "300 ms" } } });
    const elsewhere = readFileSync(join(bench.folder, "bench.json"), "utf8").replace(
      '"model"',
      '"address": 9, "model"',
    );
    writeFiles(bench.folder, { "bench.json": elsewhere });
    const terminal = start("cat", [bench.wire.near], {}, context.onTestFinished);
    for (const args of [["read"], ["scan", bench.wire.near, "--addresses", "9", "--timeout", "300ms"]]) {
      const { stderr } = await bench.start(args).exited;
      expect(stderr).toContain(`also open in cat (process ${terminal.child.pid}), which`);
      expect(stderr).not.toContain("wires");
    }
  });
});
