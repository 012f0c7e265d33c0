// The bench commands as processes, against `benchseq simulate`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { benchEntry } from "../bench/support.js";
import { benchseq, start, startBenchseq } from "../support/cli.js";
import { scratch, writeFiles } from "../support/files.js";
import { cable } from "../support/pty.js";
import { need } from "../support/tools.js";

const DEVICES = {
  psu: { model: "DPM8624", protocol: "modbus", max: { voltage: "15 V", current: "3 A" } },
  duct: { model: "DP1", address: 2 },
};

/** Serves `DEVICES` on a free loopback port, and gives a folder whose bench file leads there. */
async function servedBench(finished) {
  const cwd = scratch({ "bench.json": benchEntry(DEVICES, { simulation: { duct: { value: -12 } } }) }, finished);
  const server = startBenchseq(["simulate"], { cwd }, finished);
  const port = await server.until(() => /tcp:\S+/.exec(server.seen.stdout)?.[0]);
  writeFiles(cwd, { "bench.json": benchEntry(DEVICES, { linkGrace: "500 ms" }, { port }) });
  return { cwd, port, server, run: (...args) => benchseq(args, { cwd }, finished) };
}

test.concurrent("set leaves an output on and says so; read sees it; off ends it", async ({ onTestFinished }) => {
  const { run, server } = await servedBench(onTestFinished);
  expect(await run("set", "psu", "--voltage", "12V", "--current", "1500mA", "--on")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Its output is ON: 12.00 V, 1.20 A, CV"),
    stderr: expect.stringContaining("THE OUTPUT STAYS ON"),
  });
  expect((await run("read")).stdout).toMatch(/psu +DPM8624 +ON, CV +12\.00 V[\s\S]*duct +DP1 +pressure +-12 Pa/);
  expect(await run("off")).toMatchObject({ code: 0, stdout: "psu is off, as read back.\n" });
  expect(JSON.parse((await run("read", "psu", "--json")).stdout)).toMatchObject([{ reading: { output: false } }]);
  server.child.kill("SIGTERM");
  expect((await server.exited).code).toBe(0);
});

test.concurrent("a watch holds the port, so off cannot confirm, and says who has it", async ({ onTestFinished }) => {
  const { cwd, run } = await servedBench(onTestFinished);
  const watch = startBenchseq(["read", "duct", "--every", "50ms", "--json"], { cwd }, onTestFinished);
  await watch.until(() => watch.seen.stdout.split("\n").length > 2);
  expect(await run("off")).toMatchObject({ code: 4, stderr: expect.stringMatching(/MAY STILL BE ON.*benchseq read/s) });
  watch.child.kill("SIGINT");
  const { code, stdout } = await watch.exited;
  expect(code).toBe(0);
  expect(JSON.parse(stdout.split("\n")[1])).toMatchObject({ device: "duct", reading: { pressure: -12 } });
});

test.concurrent("scan prints nothing but a bench file", async ({ onTestFinished }) => {
  const { run, port } = await servedBench(onTestFinished);
  const { code, stdout, stderr } = await run("scan", port, "--addresses", "1");
  expect([code, JSON.parse(stdout).buses.main.port]).toEqual([0, port]);
  expect(stderr).toContain("DPM8600.\n  In Modbus it does not tell its model");
});

test.concurrent("mbpoll, an independent master, works the simulated units", async (context) => {
  need(context, "socat", "mbpoll");
  const finished = context.onTestFinished;
  const devices = {
    lab: { model: "MPS-200", max: { voltage: 30, current: 5 } },
    dps: { model: "DPS5020", address: 3 },
  };
  const cwd = scratch({ "bench.json": benchEntry({ ...devices, duct: DEVICES.duct }) }, finished);
  const { near, far } = await cable(cwd, "tty", finished);
  const server = startBenchseq(["simulate", "--serial", far], { cwd }, finished);
  await server.until(() => server.seen.stdout.includes(far));
  async function mbpoll(options, values = []) {
    const args = [..."-m rtu -b 9600 -P none -0 -1 -o 10".split(" "), ...options.split(" "), near, ...values];
    const { stdout, stderr } = await start("mbpoll", args, {}, finished).exited;
    // An MPS needs its recovery time.
    await new Promise((resolve) => setTimeout(resolve, 30));
    return stdout + stderr;
  }
  expect(await mbpoll("-a 3 -r 11")).toMatch(/\[11\]:\s+5020/);
  await mbpoll("-a 1 -r 0", ["1"]);
  await mbpoll("-a 1 -r 1 -t 4:float -B", ["3.3", "2"]);
  await mbpoll("-a 1 -r 19", ["1"]);
  expect(await mbpoll("-a 1 -r 21 -c 2 -t 4:float -B")).toMatch(/\[21\]:\s+3\.3\s+\[23\]:\s+0\.33\s/);
  expect(await mbpoll("-a 2 -r 0")).toContain("Illegal data address");
});

test.concurrent("bad arguments exit with 2, and say what to do", async ({ onTestFinished }) => {
  const cwd = scratch({ "bench.json": benchEntry(DEVICES) }, onTestFinished);
  const refusals = [
    ["set psu --voltage 16V --off --sim", "above the 15 V ceiling"],
    ["set pus --on --sim", 'Did you mean "psu"?'],
    ["configure duct --address 300 --sim", "--address must be at most 255"],
    ["off --bench other.json", "other.json  There is no such file"],
  ];
  for (const [line, message] of refusals) {
    const outcome = await benchseq(line.split(" "), { cwd }, onTestFinished);
    expect(outcome).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
  }
});

test.concurrent("groups export never overwrites", async ({ onTestFinished }) => {
  const cwd = scratch({ "bench.json": benchEntry({ psu: { model: "DPS5020" } }) }, onTestFinished);
  const save = () => benchseq(["groups", "export", "psu", "groups.json", "--sim"], { cwd }, onTestFinished);
  expect([(await save()).code, existsSync(join(cwd, "groups.json")), (await save()).code]).toEqual([0, true, 2]);
});

test.concurrent("selftest only reads unless told, and its trace from real ports replays", async ({
  onTestFinished,
}) => {
  const { run } = await servedBench(onTestFinished);
  const reading = await run("selftest", "psu", "--out", "read.json");
  expect(reading).toMatchObject({ stdout: expect.stringMatching(/not tried +It takes set points/) });
  const full = await run("selftest", "--nothing-connected", "--out", "full.json");
  expect(full.stdout).toMatch(/held +It takes set points/);
  expect(await run("selftest", "--out", "full.json")).toMatchObject({ code: 2 });
  expect(await run("selftest", "--replay", "full.json")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("The replay matches the trace."),
  });
});

test.concurrent("scan puts a line's framing in the bench file", async ({ onTestFinished }) => {
  const cwd = scratch({ "bench.json": benchEntry(DEVICES, {}, { parity: "even", stopBits: 2 }) }, onTestFinished);
  const scan = (...args) => benchseq(["scan", "line", "--sim", ...args], { cwd }, onTestFinished);
  const { stdout } = await scan("--parity", "even", "--stop-bits", "2");
  expect(JSON.parse(stdout).buses.main).toMatchObject({ parity: "even", stopBits: 2 });
  expect(await scan("--stop-bits", "3")).toMatchObject({ code: 2, stderr: expect.stringContaining("--stop-bits") });
});
