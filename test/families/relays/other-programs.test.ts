import { join } from "node:path";
import { expect, test } from "vitest";
import { benchEntry } from "../../bench/support.js";
import { benchseq, start, startBenchseq } from "../../support/cli.js";
import { scratch } from "../../support/files.js";
import { need } from "../../support/tools.js";

const board = { model: "relays", relays: { fan: 0, pump: 2, lamp: 3 }, timeout: "3 s" };

test.concurrent("over Modbus TCP a plan reads pymodbus, and switches only its named coils", async (context) => {
  need(context, "pymodbus");
  const finished = context.onTestFinished;
  const slave = start("/usr/bin/python3", [join(import.meta.dirname, "coils.py")], {}, finished);
  const [, port] = await slave.until(() => /ready (\d+)/.exec(slave.seen.stdout));
  const steps = [
    { do: "switch", device: "board", on: ["pump"] },
    { do: "check", channel: "board.pump", equals: true },
    { do: "check", channel: "air.temperature", equals: -20.5 },
  ];
  const files = {
    "bench.json": benchEntry(
      { board, air: { model: "XY-MD02", address: 2, timeout: "3 s" } },
      {},
      { port: `modbus-tcp://127.0.0.1:${port}` },
    ),
    "plan.json": { name: "Coils", devices: { board: "relays", air: "sensor" }, steps },
  };
  const run = await benchseq(["run", "plan.json", "--json"], { cwd: scratch(files, finished) }, finished);
  expect(JSON.parse(run.stdout)).toMatchObject({ verdict: "pass", outputsOff: true });
  const writes = slave.seen.stdout.match(/\{.*\}/g).map((line) => JSON.parse(line));
  expect(writes).toContainEqual({ wrote: 2, coils: [0, 1, 1, 0] });
  expect(writes.at(-1).coils).toEqual([0, 1, 0, 0]);
  expect(writes.map(({ wrote }) => wrote)).not.toContain(1);
});

test.concurrent("over Modbus TCP mbpoll writes and reads simulated coils and registers", async (context) => {
  need(context, "mbpoll");
  const finished = context.onTestFinished;
  const bench = benchEntry(
    { board, psu: { model: "DPM8624", protocol: "modbus", address: 2 } },
    {},
    { port: "modbus-tcp://192.0.2.7" },
  );
  const served = startBenchseq(
    ["simulate", "bench.json"],
    { cwd: scratch({ "bench.json": bench }, finished) },
    finished,
  );
  const [, port] = await served.until(() => /modbus-tcp:\/\/127\.0\.0\.1:(\d+)/.exec(served.seen.stdout));
  const common = ["-m", "tcp", "-p", port, "-t", "0", "-0", "-1", "-o", "5"];
  const mbpoll = async (...args) => (await start("mbpoll", [...common, ...args], {}, finished).exited).stdout;
  expect(await mbpoll("-r", "2", "127.0.0.1", "1")).toContain("Written 1");
  expect(await mbpoll("-r", "1", "-c", "3", "127.0.0.1")).toMatch(/\[1\]:\s+0\s+\[2\]:\s+1\s+\[3\]:\s+0/);
  const registers = ["-a", "2", "-t", "4", "-r", "0"];
  expect(await mbpoll(...registers, "127.0.0.1", "1234", "560")).toContain("Written 2");
  expect(await mbpoll(...registers, "-c", "2", "127.0.0.1")).toMatch(/\[0\]:\s+1234\s+\[1\]:\s+560/);
});
