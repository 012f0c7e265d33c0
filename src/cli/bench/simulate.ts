import { once } from "node:events";
import * as z from "zod";
import type { Bench, BusConfig } from "../../bench/bench.js";
import { resolvePort } from "../../bench/port.js";
import { isModbusTcp } from "../../bus/tcp.js";
import { BenchseqError, invalidInput } from "../../core/errors.js";
import { realClock } from "../../core/real-clock.js";
import { quote } from "../../core/text.js";
import { protocolNamed } from "../../families/list.js";
import { wholeNumber } from "../../input/fields.js";
import { type Served, serveOnSerial, serveOnTcp } from "../../sim/serve.js";
import { simulate } from "../../sim/simulation.js";
import { stdout } from "../output.js";
import { table } from "../table.js";
import { benchAt, parseOptions, say } from "./access.js";

const numbersSchema = z.object({ port: wholeNumber(0, 65_535).optional(), seed: wholeNumber(0, 2 ** 32).optional() });

export async function serveSimulation(path: string, options: { serial?: string[] }): Promise<void> {
  const { port: firstPort, seed } = parseOptions(numbersSchema, options);
  const bench = benchAt(path);
  if (bench.buses.size === 0) throw invalidInput(`${path} has no bus to serve.`);
  const serialPaths = new Map(options.serial?.map((written) => parseSerial(written, bench)));
  const simulation = simulate(bench, realClock, seed);
  simulation.onBreach = (bus, what) => say(`${bus}: a frame was lost, because ${what}.`);

  const stopped = Promise.race(["SIGINT", "SIGTERM"].map((signal) => once(process, signal)));
  let lose: (error: BenchseqError) => void = () => undefined;
  const lost = new Promise<BenchseqError>((resolve) => {
    lose = resolve;
  });
  let tcpPorts = 0;
  function serve(bus: BusConfig): Promise<Served> {
    const { name, port } = bus;
    const serial = serialPaths.get(name);
    if (serial !== undefined) {
      const onLost = (reason: string): void => lose(new BenchseqError("LINK", `${serial} was lost: ${reason}.`));
      return serveOnSerial(simulation.lastingTransport(name), serial, bus, onLost);
    }
    return serveOnTcp(
      simulation.transport(name),
      firstPort ? firstPort + tcpPorts++ : (firstPort ?? loopbackPort(port)),
      isModbusTcp(port),
      bus.socket,
    );
  }

  const served: Served[] = [];
  try {
    for (const bus of bench.buses.values()) served.push(await serve(bus));
    const rows = [...bench.buses.keys()].map((bus, index) => [bus, served[index]?.port ?? "", devicesOn(bus, bench)]);
    stdout.line(table(rows));
    say(
      "Serving simulated instruments. A tcp:// port carries the line's own bytes, not Modbus TCP. Ctrl-C stops this.",
    );
    const error = await Promise.race([stopped.then(() => undefined), lost]);
    if (error) throw error;
  } finally {
    await Promise.all(served.map((each) => each.close()));
  }
}

/** A bus that the bench file puts on loopback is served there, so that one file does for both ends. */
function loopbackPort(port: string): number {
  return Number(/^(?:modbus-)?tcp:\/\/(?:127\.0\.0\.1|localhost):(\d+)$/i.exec(port)?.[1] ?? 0);
}

function parseSerial(written: string, { buses }: Bench): [bus: string, path: string] {
  const names = [...buses.keys()];
  const named = names.find((name) => written.startsWith(`${name}=`));
  if (named !== undefined) return [named, resolvePort(written.slice(named.length + 1), ".")];
  const [only] = names;
  if (only !== undefined && names.length === 1 && !written.includes("=")) return [only, resolvePort(written, ".")];
  throw invalidInput(`--serial ${quote(written)} names no bus. Write BUS=PATH, with one of: ${names.join(", ")}.`);
}

function devicesOn(bus: string, bench: Bench): string {
  const devices = [...bench.devices.values()].filter((device) => device.bus.name === bus);
  const shown = devices.map(({ name, model, address, protocol }) => {
    const output = model.part === undefined ? "" : `, output ${model.part}`;
    return `${name} (${model.name}${protocolNamed(protocol).alone ? output : ` at ${address}`})`;
  });
  return shown.join(", ");
}
