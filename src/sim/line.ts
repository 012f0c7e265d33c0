import type { BusConfig } from "../bench/bench.js";
import { restMs, wireMs } from "../bus/timing.js";
import type { Connection, Listener } from "../bus/transport.js";
import type { Clock, Timer } from "../core/clock.js";
import { Adapter } from "./adapter.js";
import type { Agenda } from "./agenda.js";
import type { ReplyFaults } from "./reply-faults.js";
import { type HeardRequest, type RequestAt, RequestReader } from "./requests.js";
import type { Unit } from "./unit.js";

/** Sums of wire times are not exact. */
const ROUNDING_MS = 1e-3;

/** By the real clock, a frame that was held up on its way here makes the next one look early. */
const JITTER_MS = 25;

export interface LineContext {
  bus: BusConfig;
  units: readonly Unit[];
  parsers: readonly RequestAt[];
  clock: Clock;
  agenda: Agenda;
  faults: ReplyFaults;
  echoes: boolean;
  onBreach(what: string): void;
}

/** A request that a unit is working on, or whose reply is on the wire. */
interface Exchange {
  unit: Unit;
  request: HeardRequest;
  requestEnd: number;
  baud: number;
  /** Infinity until the reply has begun. */
  replyEnd: number;
  timers: Timer[];
}

/** One simulated wire, with its timing rules and its units. */
export class Line {
  readonly adapter: Adapter;
  /** Frames that broke a rule of the line or of a unit. */
  breaches = 0;
  readonly #context: LineContext;
  /** When the last byte that the host has written will have left. */
  #sentUntil = -Infinity;
  /** When the last frame in either direction ended. */
  #quietSince = -Infinity;
  #exchange: Exchange | undefined;

  constructor(context: LineContext) {
    this.#context = context;
    const parts = context.units.filter(({ device: { model } }) => model.part !== undefined || model.kind === "relays");
    for (const unit of parts) unit.parts = parts.filter(({ address }) => address === unit.address);
    this.adapter = new Adapter(context.bus.name, context.clock, context.agenda);
  }

  open(listener: Listener, baud: number, lasting = false): Connection {
    const { clock, agenda, echoes, parsers, units } = this.#context;
    const reader = new RequestReader([...units.flatMap((unit) => unit.requestAt?.bind(unit) ?? []), ...parsers]);
    const heard = (request: HeardRequest, bytesAfter: number): void =>
      this.#hear(request, this.#sentUntil - this.#wireMs(bytesAfter, baud), baud);
    const send = (bytes: Uint8Array): void => {
      this.#sentUntil = Math.max(agenda.now, this.#sentUntil) + this.#wireMs(bytes.length, baud);
      if (echoes) clock.at(this.#sentUntil, () => this.adapter.deliver(Uint8Array.from(bytes)));
      reader.push(bytes, heard);
    };
    return this.adapter.open(listener, send, lasting);
  }

  #hear(request: HeardRequest, end: number, baud: number): void {
    const { clock, units, bus } = this.#context;
    const start = end - this.#wireMs(request.size, baud) + ROUNDING_MS;
    const isBroadcast = request.protocol === "modbus" && request.address === 0;
    const hearers = units.filter(
      (unit) =>
        (unit.address === request.address || isBroadcast) &&
        unit.device.protocol === request.protocol &&
        (unit.baud === baud || bus.socket) &&
        unit.parts.every((part) => part.silences === 0) &&
        unit === (unit.parts.find((part) => part.isFor?.(request)) ?? unit.parts[0]),
    );
    const interrupted = this.#interrupt(start);
    const rested = request.text !== undefined || start >= this.#quietSince + restMs(baud);
    this.#quietSince = Math.max(this.#quietSince, end);
    if (!rested && !interrupted) this.#breach("a frame came before the line had rested");

    for (const unit of hearers) {
      // A frame that comes too soon takes the place of one that is still waiting. Otherwise it is lost.
      const ready = isBroadcast || unit === interrupted || start >= unit.readyAt;
      if (rested && !ready && !interrupted) this.#breach(`a frame came before ${unit.device.name} had rested`);
      if (!rested || !ready) {
        unit.droppedFrames++;
      } else if (isBroadcast || hearers.length > 1) {
        // Units that share an address all obey, and drown each other's replies.
        clock.at(end, () => this.#carryOut(unit, request));
      } else if (request.unanswered) {
        this.#pace(unit, end);
        if (bus.socket) this.#carryOut(unit, request);
        else clock.at(end, () => this.#carryOut(unit, request));
      } else {
        this.#begin({ unit, request, requestEnd: end, baud, replyEnd: Infinity, timers: [] });
      }
    }
  }

  #pace({ parts, paceMs }: Unit, requestEnd: number): void {
    for (const part of parts) part.readyAt = requestEnd + paceMs - (this.#context.clock.virtual ? 0 : JITTER_MS);
  }

  #begin(exchange: Exchange): void {
    const { clock } = this.#context;
    const { unit, requestEnd } = exchange;
    const replyStart = requestEnd + unit.replyMs();
    this.#pace(unit, requestEnd);
    exchange.timers.push(clock.at(replyStart, () => this.#reply(exchange, replyStart)));
    this.#exchange = exchange;
  }

  #reply(exchange: Exchange, start: number): void {
    const { clock, faults } = this.#context;
    const { unit, request, requestEnd, baud } = exchange;
    const reply = this.#carryOut(unit, request);
    if (!reply) {
      this.#exchange = undefined;
      return;
    }
    const end = start + this.#wireMs(reply.length, baud);
    exchange.replyEnd = this.#quietSince = end;
    unit.readyAt = Math.max(unit.readyAt, end + unit.recoveryMs(request));
    for (const { bytes, at } of faults.deliveries(unit, reply, requestEnd, end)) {
      exchange.timers.push(clock.at(at, () => this.adapter.deliver(bytes)));
    }
  }

  #carryOut(unit: Unit, request: HeardRequest): Uint8Array | undefined {
    const { agenda, faults } = this.#context;
    agenda.catchUp();
    return unit.silences > 0 ? undefined : unit.answer(request, faults.strikes("ignoredWrite", unit));
  }

  /** A frame that begins at `start` ends any exchange that is not over. Returns the unit that lost its reply. */
  #interrupt(start: number): Unit | undefined {
    const exchange = this.#exchange;
    this.#exchange = undefined;
    if (!exchange || start >= exchange.replyEnd) return undefined;
    const { unit, request, replyEnd, timers } = exchange;
    for (const timer of timers) timer.cancel();
    if (replyEnd === Infinity && !unit.forgetful) this.#carryOut(unit, request);
    unit.droppedFrames++;
    this.#breach(`a frame came before ${unit.device.name} had answered the one before`);
    return unit;
  }

  #wireMs(bytes: number, baud: number): number {
    return wireMs(bytes, { ...this.#context.bus, baud });
  }

  #breach(what: string): void {
    this.breaches++;
    this.#context.onBreach(what);
  }
}
