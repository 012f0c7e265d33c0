import { Bus } from "../bus/bus.js";
import { isGateway, isModbusTcp } from "../bus/tcp.js";
import type { LineSettings } from "../bus/timing.js";
import type { Transport } from "../bus/transport.js";
import { invalidInput } from "../core/errors.js";
import { quote } from "../core/text.js";
import { MODBUS, ownKeysOf, PROTOCOLS, protocolNamed, type Sighting } from "../families/list.js";
import { needsCeilings } from "../instruments/supply.js";
import type { Access } from "../manual/access.js";
import { recognise } from "./recognise.js";

/** For a supply that must have ceilings. They are low, so that a guess harms nothing. */
export const GUESSED_CEILINGS = { voltage: "5 V", current: "1 A" };

export type Framing = Pick<LineSettings, "parity" | "stopBits" | "dataBits">;

export interface Search {
  port: string;
  baud: number;
  transport: Transport;
  addresses: readonly number[];
  timeoutMs?: number;
  /** Called before each address is tried. */
  onAddress(address: number): void;
  onSighting(sighting: Sighting): void;
}

/** Reads "1-8", "3" or "1,4,10-12". PowerShell passes the last with spaces for its commas. */
export function parseAddresses(text: string): number[] {
  const addresses = text
    .trim()
    .split(/\s*,\s*|(?<=\d)\s+(?=\d)/)
    .flatMap((part) => {
      const match = /^\s*(\d+)\s*(?:[-–]\s*(\d+)\s*)?$/.exec(part);
      const first = Number(match?.[1]);
      const last = Number(match?.[2] ?? first);
      if (first >= 1 && last >= first && last <= MODBUS.highestAddress) {
        return Array.from({ length: last - first + 1 }, (_, index) => first + index);
      }
      throw invalidInput(`--addresses cannot be ${quote(text)}. Write it like 1-8 or 1,4,10-12, from 1 to 255.`);
    });
  return [...new Set(addresses)];
}

/** Tries each address in every protocol. It only reads. Rejects with `LINK` if the port cannot be opened. */
export async function scanLine({ clock, trace, cancellation }: Access, search: Search): Promise<void> {
  const { port, baud, timeoutMs } = search;
  // To the bus, a port that will not open and an address that is silent are both a lost link.
  let portError: unknown;
  const transport: Transport = (listener) =>
    search.transport(listener).catch((error) => {
      portError = error;
      throw error;
    });
  const bus = new Bus({ name: "scan", port, baud, transport, clock, trace, graceMs: Infinity });
  // A unit that has its port to itself is asked first, and so is spared frames that it would take for bad commands.
  const protocols = isModbusTcp(port) ? [MODBUS] : PROTOCOLS.toSorted((a, b) => Number(!a.alone) - Number(!b.alone));
  try {
    for (const address of search.addresses.toSorted((a, b) => Number(b === 1) - Number(a === 1))) {
      search.onAddress(address);
      for (const protocol of protocols.filter(({ highestAddress }) => address <= highestAddress)) {
        const sighting = await recognise({ bus, address, timeoutMs, cancellation }, protocol);
        if (portError) throw portError;
        if (sighting) search.onSighting(sighting);
        if (sighting && protocol.alone) return;
      }
    }
  } finally {
    await bus.close();
  }
}

/** A bench file for the instruments that have a model. The first supply is "psu", as in the plans of `init`. */
export function benchFileFor(
  port: string,
  baud: number,
  sightings: readonly Sighting[],
  framing: Framing = {},
): string {
  const counts = new Map<string, number>();
  const devices = sightings.flatMap((sighting) => {
    const { model, address, protocol, parts = [{}] } = sighting;
    if (!model) return [];
    const stem = model.kind === "supply" ? "psu" : model.kind;
    return parts.map((part) => {
      const number = (counts.get(stem) ?? 0) + 1;
      counts.set(stem, number);
      const device = {
        model: model.name,
        bus: "main",
        address: protocolNamed(protocol).alone ? undefined : address,
        protocol: model.protocols.length > 1 ? protocol : undefined,
        ...ownKeysOf({ ...sighting, ...part }),
        max: needsCeilings(model) ? GUESSED_CEILINGS : undefined,
      };
      return [number === 1 ? stem : `${stem}${number}`, device] as const;
    });
  });
  const isSocket = isGateway(port) && sightings.some(({ model }) => model?.line?.socket);
  const main = { port, baud: isSocket ? undefined : baud, ...framing };
  return `${JSON.stringify({ buses: { main }, devices: Object.fromEntries(devices) }, null, 2)}\n`;
}
