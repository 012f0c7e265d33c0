// Simulated units on loopback sockets, in real time.
import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { realClock } from "../../../src/core/real-clock.js";
import { serveOnTcp } from "../../../src/sim/serve.js";
import { simulate } from "../../../src/sim/simulation.js";
import { benchEntry, benchFrom } from "../../bench/support.js";
import { dwell, ON } from "../../engine/support.js";
import { benchseq, eventually, start, startBenchseq } from "../../support/cli.js";
import { scratch } from "../../support/files.js";
import { need } from "../../support/tools.js";
import { SUPPLY_PROFILE } from "./support.js";

const PROFILES = { "ps.json": SUPPLY_PROFILE };

async function serve(model, simulated = {}) {
  const entry = (port) => benchEntry({ psu: { model } }, { simulation: { psu: simulated } }, { port });
  const sim = simulate(benchFrom(entry("tcp://127.0.0.1:1"), PROFILES), realClock);
  const served = await serveOnTcp(sim.transport("line"), 0, false, true);
  onTestFinished(() => served.close());
  const plan = { name: "Test", devices: { psu: "supply" }, steps: [ON, dwell("1 min")] };
  const cwd = scratch({ "bench.json": entry(served.port), "plan.json": plan, ...PROFILES });
  const options = { cwd, env: { ...process.env, BENCHSEQ_STATE_DIR: join(cwd, "state") } };
  return { unit: sim.unit("psu"), port: Number(new URL(served.port).port), options };
}

async function sigrok(driver, port, samples) {
  const device = `${driver}:conn=tcp-raw/127.0.0.1/${port}`;
  return (await start("sigrok-cli", ["-d", device, "--samples", String(samples)]).exited).stdout;
}

test("sigrok-cli reads the simulated DP832", async (context) => {
  need(context, "sigrok");
  const { unit, port } = await serve("DP832");
  unit.turnKnob({ voltage: 12, current: 2 });
  unit.pressOutput(true);
  const shown = await sigrok("scpi-pps", port, 1);
  expect(shown).toMatch(/V1: 12\.0+ V/);
  expect(shown).toMatch(/I1: 1\.20+ A/);
  expect(unit.state().misuses).toEqual([]);
});

test("sigrok-cli reads the simulated 34465A", async (context) => {
  need(context, "sigrok");
  const { port } = await serve("34465A", { value: "4.9876 V" });
  expect(await sigrok("scpi-dmm", port, 1)).toMatch(/4\.98760* V DC/);
});

test("a unit that has a client is reported as in use", async () => {
  const { port, options } = await serve("DP832");
  const rival = connect(port, "127.0.0.1");
  onTestFinished(() => void rival.destroy());
  await once(rival, "connect");
  expect((await benchseq(["read"], options)).stderr).toContain("in use by another program");
});

test("the guard switches off a supply whose profile has gone", async () => {
  const { unit, options } = await serve("ps.json");
  const run = startBenchseq(["run", "plan.json"], options);
  await run.until(() => unit.state().output);
  rmSync(join(options.cwd, "ps.json"));
  run.child.kill("SIGKILL");
  await eventually(() => !unit.state().output, 10_000);
  expect(unit.state()).toMatchObject({ highestVoltage: 12, misuses: [] });
});
