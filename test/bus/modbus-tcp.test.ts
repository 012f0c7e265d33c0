import { join } from "node:path";
import { expect, test } from "vitest";
import { overModbusTcp } from "../../src/bus/modbus-tcp.js";
import { benchEntry } from "../bench/support.js";
import { AT_12_V, DUCT, ON, planFiles, SUPPLIES } from "../engine/support.js";
import { bytesOf, framed, spell } from "../families/frames.js";
import { benchseq, start, startBenchseq } from "../support/cli.js";
import { ROOT, scratch, writeFiles } from "../support/files.js";
import { need } from "../support/tools.js";

test("a reply is put together from pieces, a late one is dropped, and other bytes end the connection", async () => {
  const seen = [];
  let socket = null;
  const connection = await overModbusTcp(async (listener) => {
    socket = listener;
    return { write: (bytes) => seen.push(spell(bytes)) };
  })({ data: (bytes) => seen.push(spell(bytes)), closed: (reason) => seen.push(reason) });
  for (const register of ["00", "10"]) connection.write(bytesOf(framed(`07 03 00 ${register} 00 01`)));
  for (const piece of ["00 01 00 00 00 05 07 03 02 00 01 00 02 00", "00 00 05 07 03 02 03 84", "07 03 02 03 84 30 D7"])
    socket.data(bytesOf(piece));
  expect(seen).toEqual([
    "00 01 00 00 00 06 07 03 00 00 00 01",
    "00 02 00 00 00 06 07 03 00 10 00 01",
    framed("07 03 02 03 84"),
    expect.stringContaining("not Modbus TCP"),
  ]);
});

test.concurrent("the built command runs a plan against pymodbus over Modbus TCP", async (context) => {
  need(context, "pymodbus");
  const finished = context.onTestFinished;
  const devices = { psu: { ...SUPPLIES.DPS5020, pace: "0 ms" }, duct: { ...DUCT, timeout: "2 s" } };
  const steps = [ON, AT_12_V, { do: "check", channel: "duct.pressure", equals: "-123 Pa" }];
  const folder = scratch(planFiles({ steps, devices }), finished);
  const slave = start("/usr/bin/python3", [join(ROOT, "test/run/slave.py"), "tcp"], { stdio: "pipe" }, finished);
  const [, port] = await slave.until(() => /ready (\d+)/.exec(slave.seen.stdout));
  writeFiles(folder, { "bench.json": benchEntry(devices, {}, { port: `modbus-tcp://127.0.0.1:${port}` }) });
  const run = await benchseq(["run", "plan.json", "--json"], { cwd: folder }, finished);
  expect(JSON.parse(run.stdout)).toMatchObject({ verdict: "pass", outputsOff: true, counts: { passed: 2 } });
});

test.concurrent("mbpoll reads a simulated bus that is served as Modbus TCP", async (context) => {
  need(context, "mbpoll");
  const finished = context.onTestFinished;
  const bench = benchEntry(
    { duct: DUCT },
    { simulation: { duct: { value: "77 Pa" } } },
    { port: "modbus-tcp://192.0.2.7" },
  );
  const served = startBenchseq(
    ["simulate", "bench.json"],
    { cwd: scratch({ "bench.json": bench }, finished) },
    finished,
  );
  const [, port] = await served.until(() => /modbus-tcp:\/\/127\.0\.0\.1:(\d+)/.exec(served.seen.stdout));
  const args = ["-m", "tcp", "-p", port, "-a", "4", "-0", "-r", "1", "-1", "-o", "5", "127.0.0.1"];
  expect((await start("mbpoll", args, {}, finished).exited).stdout).toMatch(/\[1\]:\s+77/);
});
