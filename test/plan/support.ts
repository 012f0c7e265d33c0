import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { onTestFinished } from "vitest";
import { Cancellation } from "../../dist/core/cancellation.js";
import { sleep } from "../../dist/core/clock.js";
import { VirtualClock } from "../../dist/core/virtual-clock.js";
import { MODELS } from "../../dist/families/list.js";
import { loadPlan } from "../../dist/plan/load.js";
import { ROOT, scratch } from "../support/files.js";

// The built modules, because a script's sandbox is started from dist/ and errors are told apart by their class.

export const STARTED_AT = Date.UTC(2030, 0, 1);

function device(name, model, more = {}) {
  const spec = { name, benchFile: "bench.json", model: MODELS.find((known) => known.name === model) };
  return [name, { ...spec, max: {}, groups: {}, ...more }];
}

export const BENCH = {
  origin: "bench.json",
  canAsk: true,
  devices: new Map([
    device("psu", "DPS5020", { max: { voltage: 15, current: 3 } }),
    device("aux", "DPM8624", { groups: { 1: { voltage: 5, current: 1 } } }),
    device("lab", "MPS-300S", { max: { voltage: 30, current: 5 } }),
    device("duct", "DP1"),
  ]),
};

export const DEVICES = { psu: "supply", aux: "supply", lab: "supply", duct: "pressure" };

/** The files of a JSON plan with these steps, on every device of the bench. */
export function json(steps, header = {}) {
  return { "plan.json": { name: "Plan", devices: DEVICES, ...header, steps } };
}

/** The files of a script whose `run` has this body, from line 3 on. */
export function script(body, header = "") {
  return {
    "plan.ts": `import { definePlan } from "benchseq";
export default definePlan({ devices: ${JSON.stringify(DEVICES)}, ${header} async run({ psu, aux, lab, duct }, test) {
${body}
}});`,
  };
}

/** Loads the first of `files`. */
export function load(files, params = {}) {
  return loadPlan(join(scratch(files), Object.keys(files)[0]), params);
}

export async function bind(files, { params, ...bench } = {}) {
  return (await load(files, params)).bind({ ...BENCH, ...bench });
}

/** Each problem as "file:line:column message". */
export async function problemsOf(files, options = {}) {
  try {
    await bind(files, options);
    return [];
  } catch (error) {
    if (error.code !== "INVALID_INPUT") throw error;
    return error.problems.map(
      ({ file, line, column, message }) => `${[basename(file), line, column].filter(Boolean).join(":")} ${message}`,
    );
  }
}

/** Stands in for the engine: a dwell takes its time, a note or a block none, and anything else 100 ms. */
export function fakeHost(clock, answer = () => undefined) {
  const host = { steps: [], logs: [], cancellation: new Cancellation() };
  host.log = (text) => host.logs.push(text);
  host.perform = async (step) => {
    host.steps.push({ ...step, at: clock.now() });
    const { command } = step;
    const value = answer(step, host);
    const instant = ["note", "enter", "leave", "judge"].includes(command.do);
    if (!instant) await sleep(clock, command.forMs ?? 100, host.cancellation);
    host.cancellation.throwIfCancelled();
    return { at: clock.now(), value };
  };
  return host;
}

export function startPlan(bound, context = {}) {
  const clock = new VirtualClock();
  const run = bound.start({ clock, startedAtMs: STARTED_AT, seed: 1, dut: "SN-1", slot: null, ...context });
  onTestFinished(() => run.close());
  return { clock, run };
}

/** Runs a plan's steps and, unless they end in an error, its cleanup. */
export async function play(files, { answer, context, ...options } = {}) {
  const { clock, run } = startPlan(await bind(files, options), context);
  const [host, cleanupHost] = [fakeHost(clock, answer), fakeHost(clock, answer)];
  let error = await run.steps(host).catch((thrown) => thrown);
  if (!error || error.code === "CANCELLED") error = (await run.cleanup(cleanupHost).catch((thrown) => thrown)) ?? error;
  await run.close();
  const steps = [...host.steps, ...cleanupHost.steps];
  const commands = steps.map((step) => step.command);
  const notes = commands.filter((command) => command.do === "note").map((note) => note.text);
  return { steps, commands, notes, error, logs: [...host.logs, ...cleanupHost.logs], endedAt: clock.now() };
}

/** The fenced blocks of one language in a page of the docs. */
export function examplesIn(page, language) {
  const blocks = readFileSync(join(ROOT, page), "utf8").matchAll(/^```(\w*)\r?\n(.*?)^```/gms);
  return [...blocks].filter(([, fence]) => fence === language).map(([, , text]) => text);
}
