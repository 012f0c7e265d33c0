import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { loadBench } from "../../src/bench/bench-file.js";
import { realClock } from "../../src/core/real-clock.js";
import { serveOnSerial, serveOnTcp } from "../../src/sim/serve.js";
import { simulate } from "../../src/sim/simulation.js";
import { webhook } from "../notify/support.js";
import { examplesIn } from "../plan/support.js";
import { benchseq, eventually, startBenchseq } from "../support/cli.js";
import { ROOT, scratch, writeFiles } from "../support/files.js";
import { cable } from "../support/pty.js";
import { need } from "../support/tools.js";

const EVERY_SECOND = "* * * * * *";

const benchOn = (port) => ({
  linkGrace: "1 s",
  buses: { line: { port } },
  devices: { psu: { model: "DPM8605", bus: "line" }, aux: { model: "DPM8605", bus: "line", address: 2 } },
  slots: { A: { psu: "psu" }, B: { psu: "aux" } },
  simulation: { psu: { load: "10 ohm" }, aux: { load: "1 ohm" } },
});

const planOf = (dwell) => ({
  name: "Soak",
  devices: { psu: "supply" },
  params: { volts: "5 V" },
  steps: [
    { do: "set", device: "psu", voltage: "${volts}", current: "1 A", output: true },
    { do: "dwell", for: dwell },
    { do: "check", name: "Holds", channel: "psu.voltage", min: "4.9 V" },
  ],
});

function station(schedule) {
  const plans = { "short.json": planOf("1 s"), "long.json": planOf("1 h") };
  const folder = scratch({ ...plans, "schedule.json": schedule });
  writeFiles(folder, { "bench.json": benchOn(join(folder, "tty-near")) });
  const options = (more) => ({ cwd: folder, env: { ...process.env, BENCHSEQ_STATE_DIR: "state", ...more } });
  return {
    folder,
    ask: (...args) => benchseq(["schedule", "schedule.json", ...args], options()),
    start: (variables) => startBenchseq(["schedule", "schedule.json"], options(variables)),
    simulation: () => simulate(loadBench(join(folder, "bench.json")), realClock),
  };
}

/** A station whose supply is reached as real hardware would be. */
async function gatewayStation(schedule) {
  const made = station(schedule);
  const simulation = made.simulation();
  const gateway = await serveOnTcp(simulation.transport("line"), 0);
  onTestFinished(gateway.close);
  writeFiles(made.folder, { "bench.json": benchOn(gateway.port) });
  return { ...made, isOn: () => simulation.unit("psu").state().output };
}

function stop({ child, exited }) {
  child.kill("SIGTERM");
  // It resolves only once the guard, which shares standard error, has gone too.
  return exited;
}

const soak = { name: "soak", cron: EVERY_SECOND, plan: "long.json", dut: "SN-1" };

test("--next lists the coming runs and --systemd prints a unit, with no secret set and nothing written", async () => {
  const jobs = [{ ...soak, cron: "30 4 * * mon" }];
  const { ask, folder } = station({ timezone: "Asia/Tokyo", notify: "env:NO_SUCH_HOOK", jobs });
  const [next, unit, wrong] = await Promise.all([ask("--next", "3"), ask("--systemd"), ask("--next", "0")]);
  expect(next).toMatchObject({ code: 0, stderr: "" });
  expect(next.stdout).toMatch(/^(Mon [\d-]{10} 04:30:00 \+09:00 {2}soak {2}long\.json {2}SN-1\n){3}$/);
  expect(unit.stdout).toContain(`dist/cli/main.js schedule ${join(folder, "schedule.json")}\n`);
  expect(unit.stdout).toContain("NO_SUCH_HOOK=");
  expect(wrong.code).toBe(2);
  expect(readdirSync(folder).sort()).toEqual(["bench.json", "long.json", "schedule.json", "short.json"]);
});

test("the example in the docs is sound", async () => {
  const [example] = examplesIn("docs/burn-in.md", "jsonc");
  const { ask, folder } = station(example);
  cpSync(join(ROOT, "sequences"), folder, { recursive: true });
  expect(await ask("--next", "9")).toMatchObject({ code: 0, stdout: expect.stringContaining("weekend") });
});

test("a mistake in any job, or a missing secret, is told at start-up and nothing runs", async () => {
  const jobs = [
    soak,
    { ...soak, name: "hot", params: { volts: "90 V" } },
    { ...soak, name: "lost", plan: "gone.json" },
  ];
  const broken = station({ jobs });
  const secretless = station({ notify: "env:NO_SUCH_HOOK", jobs: [soak] });
  const [plans, secret] = await Promise.all([broken.ask(), secretless.ask()]);
  expect(plans.code).toBe(2);
  expect(plans.stderr).toMatch(
    /job "hot" cannot run:\nlong\.json:\d+:\d+ .*90 V.*\n.*job "lost" cannot run:\ngone\.json/,
  );
  expect(secret).toMatchObject({ code: 2, stderr: expect.stringMatching(/^schedule\.json:2:13 .*is not set/) });
  expect(readdirSync(broken.folder)).not.toContain("reports");
});

test("a simulated rack fires again and again, posts its failures, and keeps the URL to itself", async () => {
  const hook = await webhook();
  const rack = { name: "rack", cron: EVERY_SECOND, plan: "short.json", sim: true, slots: { A: "SN-1", B: "SN-2" } };
  const { start, folder } = station({ notify: { url: "env:HOOK", on: ["fail"] }, jobs: [rack] });
  const scheduler = start({ HOOK: hook.url });
  await eventually(() => hook.posts.length >= 2);
  const twin = await start({ HOOK: hook.url }).exited;
  const { stdout, stderr } = await stop(scheduler);

  expect(twin).toMatchObject({ code: 3, stderr: expect.stringContaining(`(process ${scheduler.child.pid})`) });
  for (const { body } of hook.posts) expect(body).toMatchObject({ event: "result", verdict: "fail", slot: "B" });
  expect(stderr).toContain("rack: PASS (simulated) for SN-1 in slot A");
  expect(stderr).toMatch(/Stopped\.\n$/);
  const written = ["reports", "state"]
    .flatMap((name) => readdirSync(join(folder, name), { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"));
  expect(written.length).toBeGreaterThan(10);
  expect([stdout, stderr, ...written].join()).not.toContain("s3cret");
});

test("SIGTERM during a run switches off, closes the record and leaves no process", async () => {
  const { start, isOn, folder } = await gatewayStation({ jobs: [soak] });
  const scheduler = start();
  await scheduler.until(() => isOn() && scheduler.seen.stderr.includes("its previous run is still going"));
  expect((await stop(scheduler)).code).toBe(143);
  expect(isOn()).toBe(false);
  const results = readdirSync(join(folder, "reports")).map((record) =>
    JSON.parse(readFileSync(join(folder, "reports", record, "result.json"), "utf8")),
  );
  expect(results).toMatchObject([{ verdict: "aborted", outputsOff: true, dut: "SN-1" }]);
});

test("if the scheduler is killed, the guard switches off and posts, whatever verdicts were chosen", async () => {
  const hook = await webhook();
  const { start, isOn } = await gatewayStation({ notify: { url: hook.url, on: ["pass"] }, jobs: [soak] });
  const scheduler = start();
  await eventually(isOn);
  scheduler.child.kill("SIGKILL");
  await scheduler.exited;
  expect(isOn()).toBe(false);
  expect(hook.posts).toMatchObject([{ body: { verdict: "interrupted", closedBy: "guard" } }]);
});

test.runIf(process.platform === "linux")(
  "after a power cut, start-up switches off and posts the lost run",
  async () => {
    const hook = await webhook();
    const notify = { url: hook.url, on: [] };
    const { start, isOn, folder } = await gatewayStation({ notify, jobs: [soak] });
    const { child, exited } = start();
    await eventually(isOn);
    // Frozen first, so that it cannot replace its guard.
    child.kill("SIGSTOP");
    const children = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, "utf8");
    for (const pid of children.match(/\d+/g)) process.kill(Number(pid), "SIGKILL");
    child.kill("SIGKILL");
    await exited;
    expect(isOn()).toBe(true);

    writeFiles(folder, { "schedule.json": { notify, jobs: [{ ...soak, cron: "@yearly" }] } });
    const restarted = start();
    await eventually(() => hook.posts.length > 0);
    expect(isOn()).toBe(false);
    expect((await stop(restarted)).code).toBe(0);
    expect(hook.posts).toMatchObject([{ body: { verdict: "interrupted", closedBy: "recovery", outputsOff: true } }]);
  },
);

test("with the cable out it starts nothing, also after a restart, and switches off once it is back", async (context) => {
  need(context, "socat");
  const hook = await webhook();
  const { start, folder, simulation: simulated } = station({ notify: { url: hook.url, on: [] }, jobs: [soak] });
  const simulation = simulated();
  const isOn = () => simulation.unit("psu").state().output;
  // The port is a link that goes with the cable, as a name in /dev/serial/by-id does.
  async function plugIn() {
    const { far, unplug } = await cable(folder);
    const served = await serveOnSerial(simulation.lastingTransport("line"), far, { baud: 9600 }, () => {});
    onTestFinished(served.close);
    return () => served.close().then(unplug);
  }
  const unplug = await plugIn();
  const first = start();
  await eventually(isOn);
  await unplug();
  await first.until(() => /skipped .* is not confirmed off/.test(first.seen.stderr));
  expect((await stop(first)).code).toBe(4);

  const second = start();
  await second.until(() => /skipped .* is not confirmed off/.test(second.seen.stderr));
  expect(isOn()).toBe(true);
  await plugIn();
  await second.until(() => second.seen.stderr.includes("soak: started"));
  const { stderr } = await stop(second);
  expect(stderr).toMatch(/Switched off psu.*Nothing is left to switch off.*soak: started/s);
  expect(isOn()).toBe(false);
  expect(hook.posts.map(({ body }) => body)).toMatchObject([
    { event: "result", outputsOff: false },
    { event: "outputs-unconfirmed" },
    { event: "outputs-off" },
  ]);
});
