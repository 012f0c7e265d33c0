import * as z from "zod";
import { formatValue } from "../../core/channel.js";
import { invalidInput, messageOf } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import { amount } from "../../input/fields.js";
import { isOn, type Reading } from "../../instruments/instrument.js";
import { checkedLevel, hasLevels } from "../../instruments/levels.js";
import { LOAD_LEVELS } from "../../instruments/load.js";
import type { BenchAccess } from "../../manual/access.js";
import { type OutputConfig, outputNamed, switchAllOff } from "../../manual/off.js";
import { type SetResult, setLoad, setRelays, setSupply } from "../../manual/set.js";
import { EXIT } from "../../record/exit-code.js";
import { stdout } from "../output.js";
import { type BenchOptions, benchAt, parseOptions, say, withBench } from "./access.js";
import { reportOff } from "./off.js";

interface SetOptions extends BenchOptions {
  output?: "on" | "off";
  on?: boolean;
  off?: boolean;
  close?: string[];
  open?: string[];
}

/** Absent where there is nothing to do but switch off. */
type Change = ((access: BenchAccess) => Promise<SetResult>) | undefined;

const levelsSchema = z.object({
  voltage: amount("V").optional(),
  current: amount("A").optional(),
  resistance: amount("ohm").optional(),
  power: amount("W").optional(),
});

export async function set(name: string, options: SetOptions): Promise<void> {
  const levels = parseOptions(levelsSchema, options);
  const switches = options.on || options.off || options.output;
  const output = switches ? options.on === true || options.output === "on" : undefined;
  if (Object.keys(levels).length === 0 && !switches && !options.close && !options.open)
    throw invalidInput("Give --voltage, --current, --on or --off. For a relay board, give --close or --open.");
  const bench = benchAt(options.bench);
  const device = outputNamed(bench, name);
  const change = (device.model.kind === "relays" ? changeOfRelays : changeOfLevels)(device, {
    ...options,
    levels,
    output,
  });

  await withBench("set", bench, options, async (access) => {
    // "Off" gets its grace and its own exit code, whatever becomes of the rest.
    if (output === false) await switchAllOff(access, [device], (_, result) => reportOff(name, result));
    if (!change || process.exitCode === EXIT.outputUnconfirmed) return;
    const result = await change(access);
    if ("reading" in result) return report(device, result.reading, options);
    reportOff(name, result.off);
    if (result.off.confirmed) throw result.failure;
    if (!access.cancellation.cancelled) say(messageOf(result.failure));
  });
}

interface Asked extends Pick<SetOptions, "close" | "open"> {
  levels: z.output<typeof levelsSchema>;
  output: boolean | undefined;
}

function changeOfLevels(device: OutputConfig, { levels, output, close, open }: Asked): Change {
  const { name, model } = device;
  if (close || open || !hasLevels(device))
    throw invalidInput(`${name} is a ${model.kind}, and has no relays. Switch it with --on or --off.`);
  const given = LOAD_LEVELS.filter((level) => levels[level] !== undefined);
  for (const level of given) checkedLevel(device, level, levels[level] ?? 0);
  if (given.length === 0 && !output) return undefined;
  const wanted = { ...levels, output: output || undefined };
  if (model.kind === "supply") return (access) => setSupply(access, { ...device, model }, wanted);
  if (model.kind !== "load" || given.length > 1)
    throw invalidInput(`A load holds one level, which picks its mode. Give only one of --${given.join(" and --")}.`);
  return (access) => setLoad(access, { ...device, model }, wanted);
}

function changeOfRelays(device: OutputConfig, { levels, output, close, open }: Asked): Change {
  const { name, model } = device;
  const names = model.channels.map((channel) => channel.name);
  if (model.kind !== "relays" || output || Object.keys(levels).length > 0)
    throw invalidInput(`${name} is a relay board. Give --close or --open, with any of: ${names.join(", ")}.`);
  const listed = (given: string[] = []): string[] => [...new Set(given.flatMap((list) => list.trim().split(/[\s,]+/)))];
  const [on, off] = [listed(close), listed(open)];
  for (const relay of [...on, ...off]) {
    if (!names.includes(relay)) throw invalidInput(`${name} has no relay ${quote(relay)}. ${suggest(relay, names)}`);
    if (on.includes(relay) && off.includes(relay)) throw invalidInput(`${relay} is in --close and --open. Keep one.`);
  }
  return on.length + off.length > 0 ? (access) => setRelays(access, { ...device, model }, { on, off }) : undefined;
}

function report(device: OutputConfig, reading: Reading, options: SetOptions): void {
  stdout.line(describe(device, reading));
  if (!isOn(reading)) return;
  const bench = options.bench === undefined ? "" : ` --bench ${JSON.stringify(options.bench)}`;
  say(`THE OUTPUT STAYS ON, and nothing watches it. Switch it off with: benchseq off${bench}`);
}

function describe({ name, model }: OutputConfig, reading: Reading): string {
  if (model.kind === "relays") {
    const states = model.channels.map((relay) => `${relay.name} ${reading[relay.name] ? "CLOSED" : "open"}`);
    return `${name} has ${states.join(", ")}.`;
  }
  const shown = Object.fromEntries(model.channels.map((each) => [each.name, formatValue(reading[each.name], each)]));
  const held = LOAD_LEVELS.filter((level) => typeof reading[`${level}Set`] === "number");
  const setTo = `${name} is set to ${held.map((level) => shown[`${level}Set`]).join(", ")}.`;
  const its = `Its ${model.kind === "load" ? "input" : "output"} is`;
  return `${setTo} ${its} ${reading.output ? `ON: ${shown.voltage}, ${shown.current}, ${shown.mode}` : "off"}.`;
}
