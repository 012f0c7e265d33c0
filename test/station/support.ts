import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { Station } from "../../src/station/station.js";
import { AT_12_V, MAX, ON, planFiles } from "../engine/support.js";
import { eventually, startBenchseq } from "../support/cli.js";
import { scratch } from "../support/files.js";

export const PSU = { model: "DPM8605", protocol: "modbus", max: MAX };
export const PATTERN = { dut: { pattern: "SN-\\d{4}" } };
/** The operator decides the verdict, and the unit stays in its slot until then. */
export const LED = { do: "prompt", text: "Is the LED green?", type: "yesNo", equals: true };

export function stationFiles({ steps = [ON, AT_12_V], rack = false, plan = {}, bench = {}, ...rest } = {}) {
  return planFiles({
    steps,
    devices: rack ? { psu1: { ...PSU, address: 1 }, psu2: { ...PSU, address: 2 } } : { psu: PSU },
    plan: { devices: { psu: "supply" }, ...PATTERN, ...plan },
    bench: { ...(rack && { slots: { A: { psu: "psu1" }, B: { psu: "psu2" } } }), ...bench },
    ...rest,
  });
}

/** A simulated station in this process. */
export async function openStation(setup = {}, { folder = scratch(stationFiles(setup)), stand, ...options } = {}) {
  const out = join(folder, "reports");
  const station = await Station.prepare({
    plan: join(folder, "plan.json"),
    sim: true,
    attended: true,
    out,
    ...options,
  });
  const [results, messages] = [[], []];
  station.watch({ result: (result) => results.push(result), message: (text) => messages.push(text) });
  await station.open(stand?.(station.prepared.bench));
  station.patrol();
  onTestFinished(() => {
    station.abort("SIGTERM");
    return station.close();
  });
  const slot = (name = null) => station.state.slots.find((each) => each.slot === name);
  const idle = (name) => eventually(() => slot(name).state === "idle");
  const asked = (name) => eventually(() => slot(name).prompt);
  async function answer(text, name) {
    station.prompts.answer((await asked(name)).id, text);
    await idle(name);
  }
  let chosen: string | undefined;
  /** Types lines as a scanner would, all at once, and gives why each was refused. */
  function scan(lines, listed = false) {
    const each = lines.map((line) => {
      const scanned = station.scan(line, chosen, listed);
      chosen = scanned.slot;
      return scanned.done.then(
        () => null,
        ({ message }) => message,
      );
    });
    return Promise.all(each);
  }
  const verdicts = () => results.map(({ slot, dut, verdict }) => [slot, dut, verdict].filter(Boolean).join(" "));
  return { station, folder, out, results, messages, slot, idle, asked, answer, scan, verdicts };
}

export const TOKEN = "a-token-for-the-tests";

/** The built command with its page, on the simulator. */
export async function servedStation(files, args = ["--port", "0"]) {
  const cwd = scratch(files);
  const env = { ...process.env, BENCHSEQ_TOKEN: TOKEN };
  const run = startBenchseq(["station", "plan.json", "--sim", ...args], { cwd, env });
  const [link] = await run.until(() => /^http:\S+$/m.exec(run.seen.stdout));
  const { port } = new URL(link);
  /** As a program would ask. A body makes it a POST, and a header that is null is left out. */
  function call(path, body, more = {}) {
    const headers = Object.entries({ authorization: `Bearer ${TOKEN}`, ...more }).filter(([, value]) => value !== null);
    const options = { host: "127.0.0.1", port, path, method: body === undefined ? "GET" : "POST", agent: false };
    return new Promise((resolve, reject) => {
      request({ ...options, headers: Object.fromEntries(headers) }, async (response) =>
        resolve({ status: response.statusCode, headers: response.headers, text: await text(response) }),
      )
        .on("error", reject)
        .end(typeof body === "object" ? JSON.stringify(body) : body);
    });
  }
  const state = async () => JSON.parse((await call("/api/state")).text);
  return { ...run, cwd, link, port, call, state };
}
