import { constants, existsSync, realpathSync, symlinkSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { portLockKey } from "../../src/bus/port-lock.js";
import { holderOf } from "../../src/core/lock.js";
import { AT_12_V, dwell, ON, SUPPLIES } from "../engine/support.js";
import { eventually, start } from "../support/cli.js";
import { cable } from "../support/pty.js";
import { need } from "../support/tools.js";
import { childrenOf, eventsIn, isRunning, realBench, records, resultIn } from "./support.js";

describe.concurrent("a real run over a pseudo-terminal", () => {
  test.for([
    ["SIGINT", 130],
    ["SIGTERM", 143],
    ["SIGHUP", 129],
  ])("%s switches off, closes the record, and leaves nothing running", async ([signal, exitCode], context) => {
    need(context, "socat");
    const bench = await realBench(context, { plan: { cleanup: [{ do: "note", text: "cleanup" }] } });
    const run = await bench.powered();
    const children = childrenOf(run.child.pid);
    expect(bench.psu().output).toBe(true);
    run.child.kill(signal);
    expect((await run.exited).code).toBe(exitCode);
    expect(bench.psu().output).toBe(false);
    const [record] = records(bench.folder);
    expect(resultIn(record)).toMatchObject({ verdict: "aborted", outputsOff: true, closedBy: "runner" });
    expect(eventsIn(record, "note")).toEqual([]);
    expect(children.map(isRunning)).toEqual([false]);
  });

  test("hammering Ctrl-C does not cut a DPS's switch-off short", async (context) => {
    need(context, "socat");
    const bench = await realBench(context, { devices: { psu: { ...SUPPLIES.DPS5020, timeout: "3 s" } } });
    const run = await bench.powered(undefined, { detached: true });
    while (!run.seen.stdout.includes("ABORTED")) {
      // The whole group, as a terminal does it.
      process.kill(-run.child.pid, "SIGINT");
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
    await run.exited;
    expect(run.seen.stderr).toContain("Already stopping");
    expect(bench.psu().output).toBe(false);
    expect(resultIn(records(bench.folder)[0])).toMatchObject({ verdict: "aborted", outputsOff: true, exitCode: 130 });
  });

  test("with its output closed and after Ctrl-Z, the run still watches the bench", async (context) => {
    need(context, "socat");
    const bench = await realBench(context, { plan: { watch: [{ channel: "psu.current", max: "1.5 A" }] } });
    const run = await bench.powered(["run", "plan.json", "--trace"]);
    run.child.kill("SIGTSTP");
    await run.until(() => run.seen.stderr.includes("Ctrl-Z is ignored"));
    run.child.stdout.destroy();
    run.child.stderr.destroy();
    bench.sim.unit("psu").setLoad(7);
    expect((await run.exited).code).toBe(1);
    expect(bench.psu().output).toBe(false);
  });

  test("a reader that has stopped reading does not hold the run up", async (context) => {
    need(context, "socat");
    const flood = { do: "repeat", times: 3000, steps: [{ do: "note", text: "x".repeat(200) }] };
    const bench = await realBench(context, { steps: [ON, flood, AT_12_V] });
    const run = bench.start();
    run.child.stderr.pause();
    await run.until(() => run.seen.stdout.includes("PASS"));
    expect(bench.psu()).toMatchObject({ output: false, highestVoltage: 12 });
    run.child.stderr.resume();
    expect((await run.exited).code).toBe(0);
  });

  test("a terminal that is paused with Ctrl-S does not hold the run up", async (context) => {
    need(context, "socat");
    const bench = await realBench(context, { steps: [ON, dwell("1 s"), AT_12_V] });
    const link = join(bench.folder, "terminal");
    const terminal = start("socat", ["-", `pty,link=${link}`], { stdio: "pipe" }, context.onTestFinished);
    await terminal.until(() => existsSync(link));
    const screen = await open(link, constants.O_RDWR | constants.O_NOCTTY);
    context.onTestFinished(() => screen.close());
    terminal.child.stdin.write("\x13\n");
    await screen.read();
    const run = bench.start(undefined, {
      stdio: ["ignore", screen.fd, screen.fd],
      env: { ...bench.env, TERM: "xterm" },
    });
    await run.until(() => records(bench.folder).some((record) => existsSync(join(record, "SHA256SUMS"))));
    expect(bench.psu()).toMatchObject({ output: false, highestVoltage: 12 });
    expect(terminal.seen.stdout).toBe("");
    terminal.child.stdin.write("\x11");
    expect((await run.exited).code).toBe(0);
    await terminal.until(() => terminal.seen.stdout.includes("PASS"));
  });

  test("an adapter that comes back as another node is locked and reopened there, and the gap is in the result", async (context) => {
    need(context, "socat");
    const steps = [ON, dwell("100 ms"), { do: "until", channel: "psu.mode", equals: "CC", timeout: "1 min" }];
    const bench = await realBench(context, {
      steps,
      bench: { linkGrace: "40 s" },
      devices: { psu: { ...SUPPLIES["DPM8605 modbus"], timeout: "1 s" } },
    });
    const run = await bench.powered();
    const spare = await cable(bench.folder, "spare", context.onTestFinished);
    const [before, after] = [bench.wire, spare].map(({ near }) => realpathSync(near));
    const holds = async (node) => (await holderOf(portLockKey(node)))?.endsWith(`(process ${run.child.pid})`);
    await eventually(() => holds(before));
    await bench.wire.unplug();
    await run.until(() => run.seen.stderr.includes("Trying again"));
    await bench.plug(spare);
    symlinkSync(after, bench.wire.near);
    await eventually(() => holds(after));
    expect(await holds(before)).toBeFalsy();
    bench.sim.unit("psu").setLoad(1);
    expect((await run.exited).code).toBe(0);
    expect(resultIn(records(bench.folder)[0]).gaps).toContainEqual(
      expect.objectContaining({ device: "psu", cause: "link", recovered: true }),
    );
  });

  test("with the cable out for good, the run ends with exit code 4 and a banner, and the next command switches off", async (context) => {
    need(context, "socat");
    const files = { "short.json": { name: "Short", devices: { psu: "supply" }, steps: [{ do: "note", text: "x" }] } };
    const bench = await realBench(context, { bench: { linkGrace: "1 s" }, files });
    const run = await bench.powered();
    await bench.wire.unplug();
    const { code, stderr } = await run.exited;
    expect(code).toBe(4);
    expect(stderr).toContain("AN OUTPUT MAY STILL BE ON. SWITCH IT OFF BY HAND NOW.");
    expect(resultIn(records(bench.folder)[0])).toMatchObject({ verdict: "error", outputsOff: false });
    await bench.plug();
    expect((await bench.start(["run", "short.json"]).exited).stderr).toContain("Switched off psu, after the run in");
  });

  test("a Ctrl-C that is held down to the very end does not hide exit code 4", async (context) => {
    need(context, "socat");
    const bench = await realBench(context, { bench: { linkGrace: "1 s" } });
    const run = await bench.powered();
    await bench.wire.unplug();
    const held = setInterval(() => run.child.kill("SIGINT"), 2);
    expect((await run.exited.finally(() => clearInterval(held))).code).toBe(4);
  });

  test("a second run is told who holds the port, and disturbs nothing", async (context) => {
    need(context, "socat");
    const bench = await realBench(context);
    const first = await bench.powered();
    const { writes } = bench.psu();
    const second = await bench.start().exited;
    expect(second.code).toBe(3);
    expect(second.stderr).toMatch(new RegExp(`is in use by a benchseq run of plan.json.*process ${first.child.pid}`));
    expect(bench.psu()).toMatchObject({ output: true, writes });
    expect(records(bench.folder)).toHaveLength(1);
    first.child.kill("SIGTERM");
    await first.exited;
  });
});
