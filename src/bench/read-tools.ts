// The bench's tools and consoles, and what they say when simulated.
import { resolve } from "node:path";
import { quote } from "../core/text.js";
import { hasOutput } from "../instruments/instrument.js";
import type { Bench, SimulatedAnswers, ToolConfig } from "./bench.js";
import type { BenchEntry } from "./bench-schema.js";
import type { Findings } from "./findings.js";

const DEFAULT_TIMEOUT_MS = 600_000;

const TOOL_KEYS = ["output", "exitCode", "takes", "answers"];
const CONSOLE_KEYS = ["banner", "poweredBy", "takes", "answers"];

export function readTools(entry: BenchEntry, folder: string, findings: Findings): Bench["tools"] {
  const tools = new Map<string, ToolConfig>();
  for (const [name, { command, cwd = ".", timeout = DEFAULT_TIMEOUT_MS }] of Object.entries(entry.tools ?? {})) {
    if (!command[0]?.trim()) findings.add(["tools", name, "command"], 'Name the program first: ["avrdude", "-v"].');
    tools.set(name, { command, cwd: resolve(folder, cwd), timeoutMs: timeout });
  }
  return tools;
}

/** A console frames nothing, so nothing else could be told apart from it. */
export function checkConsoles(devices: Bench["devices"], findings: Findings): void {
  for (const { name, model, bus } of devices.values()) {
    if (model.kind !== "console") continue;
    const other = [...devices.values()].find((each) => each.bus === bus && each.name !== name);
    if (!other) continue;
    findings.add(["devices", name, "bus"], `${other.name} is on this bus too. Give a console a bus of its own.`);
  }
}

/** Parts the `simulation` into the answers of tools and consoles, and the rest. */
export function readAnswers(
  entry: BenchEntry,
  devices: Bench["devices"],
  findings: Findings,
): { answers: Bench["answers"]; rest: BenchEntry["simulation"] } {
  const { seed: _seed, noise: _noise, faults: _faults, ...named } = entry.simulation ?? {};
  const answers = new Map<string, SimulatedAnswers>();
  const rest: BenchEntry["simulation"] = entry.simulation && Object.assign({}, entry.simulation);
  for (const [name, given] of Object.entries<SimulatedAnswers>(named)) {
    const isTool = Object.hasOwn(entry.tools ?? {}, name) || findings.wasLeftOut(["tools", name]);
    const kind = devices.get(name)?.model.kind;
    if (!isTool && !kind) continue;
    const own = [...(isTool ? TOOL_KEYS : []), ...(kind === "console" ? CONSOLE_KEYS : [])];
    const isInstrument = kind !== undefined && kind !== "console";
    for (const key of Object.keys(given).filter((each) => !own.includes(each))) {
      if (isInstrument && !TOOL_KEYS.includes(key) && !CONSOLE_KEYS.includes(key)) continue;
      const advice = own.length > 0 ? `It takes ${own.join(", ")}.` : "That is for a tool or a console.";
      findings.add(["simulation", name, key], `${name} has no use for "${key}". ${advice}`, "key");
    }
    for (const source of given.poweredBy ?? [])
      checkSource(source, ["simulation", name, "poweredBy"], devices, findings);
    if (own.length > 0) answers.set(name, given);
    if (!isInstrument) delete rest?.[name];
  }
  return { answers, rest };
}

function checkSource(source: string, path: string[], devices: Bench["devices"], findings: Findings): void {
  const [name = "", relay] = source.split(".");
  const device = findings.lookUp("device", devices, name, path);
  if (!device) return;
  const hasRelay = device.model.channels.some((channel) => channel.name === relay && channel.kind === "switch");
  if (hasOutput(device) && (relay === undefined || hasRelay)) return;
  findings.add(path, `${quote(source)} cannot power a unit. Name a supply, or a relay as in "board.power".`);
}
