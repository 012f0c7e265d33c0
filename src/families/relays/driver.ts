// Modbus relay boards, such as Waveshare's. Each relay is a coil.
import { Refusal, type Ticket } from "../../bus/station.js";
import { BenchseqError } from "../../core/errors.js";
import {
  type DriverContext,
  type Identity,
  isOn,
  type Reading,
  type Relays,
  type RelaysModel,
} from "../../instruments/instrument.js";
import { identifying } from "../../instruments/verify.js";
import { readCoils, readRegisters, writeCoil } from "../../protocol/modbus.js";
import { checkedKeys, type Keys } from "./keys.js";

export const COILS_PER_BYTE = 8;

/** On a board with inputs. Any other refuses it, which serves a probe as well. */
const LINKAGE_REGISTER = 0x1000;

/** No document gives it. Small power relays move within 10 ms, and then bounce. */
const CONTACT_MS = 20;

function board(keys: Keys): RelaysModel {
  return {
    name: "relays",
    family: "relays",
    kind: "relays",
    protocols: ["modbus"],
    channels: Object.keys(keys.relays).map((name) => ({ name, kind: "switch" })),
    coils: keys.relays,
    exclusive: keys.exclusive,
    settings: [],
    settleMs: { level: CONTACT_MS, on: CONTACT_MS },
    fit: (ownKeys) => board(checkedKeys(ownKeys)),
    rules: ({ address }) => ({
      paceMs: 0,
      timeoutMs: 500,
      probes: [],
      guessedProbe: readRegisters(address, LINKAGE_REGISTER, 1),
    }),
    driver: (context) => new Board(keys, context),
  };
}

/** It has no relays until it is fitted to a device. */
export const BOARD = board({ relays: {}, exclusive: [] });

/** It writes one coil at a time: a frame for several would also write those that lie between the named ones. */
class Board implements Relays {
  readonly #coils: ReadonlyMap<string, number>;
  readonly #exclusive: Keys["exclusive"];
  readonly #context: DriverContext;
  /** Coils are read in eights, as the maker's example does, until the board turns out to have fewer. */
  #readsInSteps = COILS_PER_BYTE;

  constructor({ relays, exclusive }: Keys, context: DriverContext) {
    this.#coils = new Map(Object.entries(relays));
    this.#exclusive = exclusive;
    this.#context = context;
  }

  async identify(ticket: Ticket): Promise<Identity> {
    const highest = Math.max(0, ...this.#coils.values());
    await identifying(this.#context, `relay board with a coil ${highest}`, this.read(ticket));
    return { firmware: null, modelConfirmed: false, details: {} };
  }

  async read(ticket: Ticket): Promise<Reading> {
    const { station, address } = this.#context;
    const coils = this.#coils.size > 0 ? [...this.#coils.values()] : [0];
    const step = this.#readsInSteps;
    const first = Math.floor(Math.min(...coils) / step) * step;
    const end = Math.ceil((Math.max(...coils) + 1) / step) * step;
    try {
      const closed = await station.send(readCoils(address, first, end - first), ticket);
      return Object.fromEntries([...this.#coils].map(([name, coil]) => [name, closed[coil - first] === true]));
    } catch (error) {
      if (step === 1 || !(error instanceof Refusal && error.why === "lacks")) throw error;
      this.#readsInSteps = 1;
      return this.read(ticket);
    }
  }

  async readOutput(ticket: Ticket): Promise<boolean> {
    return isOn(await this.read(ticket));
  }

  /** A relay that gets no reply must not keep the others closed. */
  async writeOutput(on: boolean, ticket: Ticket): Promise<void> {
    if (on) throw new BenchseqError("REFUSED", `${this.#context.name} is a relay board. Name the relays to close.`);
    const failures: unknown[] = [];
    for (const name of this.#coils.keys()) {
      await this.writeRelay(name, false, ticket).catch((error) => failures.push(error));
    }
    if (failures.length > 0) throw failures[0];
  }

  async writeRelay(name: string, closed: boolean, ticket: Ticket): Promise<void> {
    const { station, address, name: device } = this.#context;
    const coil = this.#coils.get(name);
    if (coil === undefined) throw new BenchseqError("REFUSED", `The bench names no relay ${name} on ${device}.`);
    if (closed) await this.#checkRivalsOpen(name, ticket);
    await station.send(writeCoil(address, coil, closed), ticket);
  }

  /** Asks the board itself, since a relay can acknowledge "open" and stay closed. */
  async #checkRivalsOpen(name: string, ticket: Ticket): Promise<void> {
    const rivals = this.#exclusive.flatMap((list) => (list.includes(name) ? list.filter((each) => each !== name) : []));
    if (rivals.length === 0) return;
    const reading = await this.read(ticket);
    const closed = rivals.find((rival) => reading[rival]);
    if (closed === undefined) return;
    const what = `${this.#context.name}.${name} was not closed, because ${closed} is closed and the two are exclusive.`;
    throw new BenchseqError("REFUSED", `${what} Open ${closed} first.`);
  }
}
