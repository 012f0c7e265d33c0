import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { loadBench } from "../../src/bench/bench-file.js";
import { serialTransport } from "../../src/bus/serial.js";
import { realClock } from "../../src/core/real-clock.js";
import { simulate } from "../../src/sim/simulation.js";
import { benchEntry } from "../bench/support.js";
import { AT_12_V, dwell, MAX, ON, planFiles } from "../engine/support.js";
import { startBenchseq } from "../support/cli.js";
import { scratch, writeFiles } from "../support/files.js";
import { cable } from "../support/pty.js";

/** Quick to talk to, with a timeout that a busy test machine keeps. */
export const QUICK_PSU = { model: "DPM8605", protocol: "modbus", max: MAX, timeout: "3 s" };
export const LONG_RUN = [ON, AT_12_V, dwell("10 min")];

/** Joins the far end of a cable to a simulated line. */
async function bridge(sim, transport) {
  let line = null;
  const port = await transport({ data: (bytes) => line?.write(bytes), closed: () => void line?.close() });
  line = await sim.transport("line")({ data: (bytes) => port.write(bytes), closed: () => undefined });
  return port;
}

async function gateway(context, simulation) {
  const server = createServer((socket) => {
    const transport = async (listener) => {
      socket.on("error", () => undefined).on("close", listener.closed);
      setImmediate(() => socket.on("data", listener.data));
      return socket;
    };
    void bridge(simulation(), transport);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.onTestFinished(() => void server.close());
  return `tcp://127.0.0.1:${server.address().port}`;
}

/** A folder with plan.json and bench.json, whose instruments run in real time behind a pseudo-terminal or a gateway. */
export async function realBench(
  context,
  { steps = LONG_RUN, devices = { psu: QUICK_PSU }, bench = {}, over = "pty", ...rest } = {},
) {
  const finished = context.onTestFinished;
  const folder = scratch(planFiles({ steps, devices, ...rest }), finished);
  const sim = simulate(loadBench(join(folder, "bench.json")), realClock);
  /** Plugs in `spare`, or a new cable under the bench's port name. */
  async function plug(spare) {
    const wire = spare ?? (await cable(folder, "tty", finished));
    const far = await bridge(sim, serialTransport(wire.far, { baud: 9600 }));
    finished(() => far.close());
    return wire;
  }
  const wire = over === "pty" ? await plug() : undefined;
  writeFiles(folder, {
    "bench.json": benchEntry(devices, bench, { port: wire?.near ?? (await gateway(context, () => sim)) }),
  });

  const env = { ...process.env, BENCHSEQ_STATE_DIR: join(folder, "state") };
  const start = (args = ["run", "plan.json"], options = {}) =>
    startBenchseq(args, { cwd: folder, env, ...options }, finished);
  return {
    folder,
    env,
    sim,
    wire,
    plug,
    start,
    psu: () => sim.unit("psu").state(),
    /** Starts a run, and waits until it is dwelling with the output on and that is in the journal. */
    async powered(args = ["run", "plan.json"], options = {}) {
      const run = start(args, options);
      await run.until(() => records(folder).some((record) => /"type":"step".*"do":"dwell"/.test(journalText(record))));
      return run;
    },
  };
}

export function records(folder) {
  const out = join(folder, "reports");
  try {
    return readdirSync(out).map((name) => join(out, name));
  } catch {
    return [];
  }
}

function journalText(record) {
  try {
    return readFileSync(join(record, "journal.jsonl"), "utf8");
  } catch {
    return "";
  }
}

export function eventsIn(record, type) {
  const events = journalText(record)
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  return events.filter((event) => event.type === (type ?? event.type));
}

export function resultIn(record) {
  return JSON.parse(readFileSync(join(record, "result.json"), "utf8"));
}

/** The ids of a process's children. Linux only. */
export function childrenOf(pid) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);
}

export function isRunning(pid) {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
