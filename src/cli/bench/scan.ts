import * as z from "zod";
import type { Bench, BusConfig } from "../../bench/bench.js";
import { transportFor } from "../../bench/open-bench.js";
import { BAUDS, DEFAULT_BAUD, resolvePort } from "../../bench/port.js";
import { lockPort } from "../../bus/port-lock.js";
import { watchForRivals } from "../../bus/rivals.js";
import { isGateway } from "../../bus/tcp.js";
import { BenchseqError, invalidInput } from "../../core/errors.js";
import { count, quote } from "../../core/text.js";
import { protocolNamed, type Sighting } from "../../families/list.js";
import { oneOf, positiveDuration } from "../../input/fields.js";
import { needsCeilings } from "../../instruments/supply.js";
import { recover } from "../../manual/access.js";
import { benchFileFor, type Framing, GUESSED_CEILINGS, parseAddresses, scanLine } from "../../setup/scan.js";
import { stderr, stdout } from "../output.js";
import { type BenchOptions, benchAt, parseOptions, say, withAccess } from "./access.js";

interface ScanOptions extends BenchOptions {
  addresses: string;
  baud?: string[];
}

const lineSchema = z.object({
  timeout: positiveDuration.optional(),
  parity: oneOf(["none", "even", "odd"]).optional(),
  stopBits: z.preprocess(Number, z.literal([1, 2])).optional(),
  dataBits: z.preprocess(Number, z.literal([8, 7])).optional(),
});

const CLEAR_LINE = "\r\x1b[K";

export async function scan(written: string, options: ScanOptions): Promise<void> {
  const addresses = parseAddresses(options.addresses);
  const bauds = parseBauds(options.baud ?? [String(DEFAULT_BAUD)]);
  const { timeout: timeoutMs, ...framing } = parseOptions(lineSchema, options);
  const bench = options.sim ? benchAt(options.bench) : undefined;
  const { name, port } = bench ? simulatedBus(bench, written) : { name: "scan", port: resolvePort(written, ".") };
  if (!bench && isGateway(port) && bauds.length > 1) {
    throw invalidInput("A gateway sets the baud of its line itself. Give --baud the one rate that it is set to.");
  }

  await withAccess("scan", options, bench, async (access) => {
    const inPlace = stderr.isTerminal && !options.trace;
    const found = new Map<number, Sighting[]>();
    await recover(access, [port]);
    const lock = bench ? undefined : await lockPort(port, access.holder);
    const rivals = bench ? undefined : watchForRivals(port);
    try {
      for (const baud of bauds) {
        const direct = access.simulation?.transport(name, baud) ?? transportFor({ name, port, baud, ...framing });
        await scanLine(access, {
          port,
          baud,
          addresses,
          timeoutMs,
          transport: lock?.guarding(direct) ?? direct,
          onAddress(address): void {
            const text = `Trying address ${address} at ${baud} baud (${addresses.indexOf(address) + 1} of ${addresses.length})`;
            stderr.write(inPlace ? `${CLEAR_LINE}${text}` : `${text}\n`);
          },
          onSighting(sighting): void {
            found.set(baud, [...(found.get(baud) ?? []), sighting]);
            stderr.line(`${inPlace ? CLEAR_LINE : ""}${describe(sighting, baud)}`);
          },
        });
      }
    } finally {
      if (inPlace) stderr.write(CLEAR_LINE);
      await lock?.release();
    }
    const rival = rivals?.();
    if (rival && found.size === 0) throw new BenchseqError("LINK", `Nothing answered on ${port}. ${rival}`);
    if (rival) say(rival);
    await printBench(port, framing, found, options);
  });
}

function parseBauds(given: readonly string[]): number[] {
  const bauds = given.flatMap((list) => list.split(/[\s,]+/)).filter((text) => text !== "");
  const wrong = bauds.find((text) => !BAUDS.some((baud) => baud === Number(text)));
  if (wrong === undefined && bauds.length > 0) return [...new Set(bauds.map(Number))];
  throw invalidInput(`--baud cannot be ${quote(wrong ?? "")}. Use any of: ${BAUDS.join(", ")}.`);
}

function simulatedBus({ buses }: Bench, written: string): BusConfig {
  const bus = buses.get(written) ?? [...buses.values()].find(({ port }) => port === resolvePort(written, "."));
  if (bus) return bus;
  throw invalidInput(
    `The simulated bench has no bus or port ${quote(written)}. Use one of: ${[...buses.keys()].join(", ")}.`,
  );
}

function describe({ address, protocol, name, model, note }: Sighting, baud: number): string {
  const { title, alone } = protocolNamed(protocol);
  const found = `Found ${alone ? "in" : `at address ${address}, ${baud} baud,`} ${title}: ${name}.`;
  if (!note) return found;
  if (!model) return `${found}\n  ${note}. It is left out of the bench file.`;
  if (model.kind !== "supply") return `${found}\n  ${note}.`;
  const { voltage, current } = GUESSED_CEILINGS;
  const ceilings = needsCeilings(model) ? `, with ceilings of ${voltage} and ${current}` : "";
  return `${found}\n  ${note}. The bench file says ${model.name}${ceilings}: correct that from its label.`;
}

async function printBench(
  port: string,
  framing: Framing,
  found: ReadonlyMap<number, Sighting[]>,
  options: ScanOptions,
): Promise<void> {
  const usable = [...found].map(([baud, all]) => ({ baud, sightings: all.filter(({ model }) => model) }));
  const [best] = usable.sort((a, b) => b.sightings.length - a.sightings.length);
  if (!best) {
    throw new BenchseqError(
      "LINK",
      `Nothing answered on ${port} at ${options.addresses}. Check that the instruments have power and that the wires ` +
        "are not swapped. Then try more --addresses, another --baud (many USB instruments use 115200) or --parity, or a longer --timeout.",
    );
  }
  if (best.sightings.length === 0) throw new BenchseqError("WRONG_INSTRUMENT", "No supported instrument answered.");
  if (found.size > 1) say(`A line has one baud. This file is for ${best.baud}: set the other instruments to that.`);
  const powered = best.sightings.find(({ model }) => model?.kind === "supply" || model?.kind === "load")?.model?.kind;
  const advice = powered ? ` Give each ${powered} "max" ceilings.` : "";
  say(`Here is a bench file for ${count(best.sightings.length, "instrument")}.${advice}`);
  if (best.sightings.some(({ parts = [] }) => parts.length > 1))
    say("Each output is a device. Remove those that this bench must never touch.");
  await stderr.flushed();
  stdout.write(benchFileFor(port, best.baud, best.sightings, framing));
}
