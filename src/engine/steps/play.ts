// Plays a table by the clock. What the line has no time for is left out, so that nothing after it is late.

import type { Ticket } from "../../bus/station.js";
import type { Cancellation } from "../../core/cancellation.js";
import type { Clock } from "../../core/clock.js";
import { sleepUntil } from "../../core/clock.js";
import type { LoadLevel } from "../../instruments/instrument.js";
import type { AnyLevels } from "../../instruments/levels.js";
import { LOAD_LEVELS } from "../../instruments/load.js";
import { LEVELS, loweredFirst } from "../../instruments/supply.js";
import type { CommandOf } from "../../plan/command.js";
import type { PlayedEvent } from "../../record/events.js";
import { POLL_MS } from "../devices/monitor.js";
import type { Place } from "../judging/judge.js";
import type { LevelControl } from "../outputs/level-control.js";
import type { Stair } from "./stairs.js";
import { stairsOf } from "./stairs.js";

type Play = CommandOf<"play">;

export type PlayOutcome = Pick<PlayedEvent, "rows" | "skipped" | "skippedRows">;

const SHORTEST_STAIR_MS = 100;

/** The plan is told of this many runs of skipped rows. The `played` event has them all. */
const MOST_TOLD = 20;

/** However dense its table, a device is read this often. Its watches and its supervision depend on that. */
const LONGEST_UNREAD_MS = 1900;

/** A timer may fire this much after its time. */
const JITTER_MS = 10;

/** A resumed one has `servedMs` behind it. */
export async function play(
  control: LevelControl,
  command: Play,
  place: Place,
  stop: Cancellation,
  servedMs: number,
): Promise<PlayOutcome> {
  const player = new Player(control, command, stop, servedMs);
  const { device, table } = command;
  const report = (): void => control.parts.run.emit({ type: "played", ...place, device, table, ...player.outcome });
  // Whatever cuts it short, the record says how far it got.
  const forget = stop.onCancel(report);
  await player.play();
  forget();
  report();
  await player.readBack();
  const { rows, skipped, skippedRows } = player.outcome;
  return { rows, skipped, skippedRows: skippedRows.slice(0, MOST_TOLD) };
}

class Player {
  readonly #control: LevelControl;
  readonly #command: Play;
  readonly #stop: Cancellation;
  readonly #clock: Clock;
  readonly #stairs: Stair[];
  readonly #first: number;
  readonly #skipped: [first: number, last: number][] = [];
  /** What has been sent. After a trip it is not what the device holds, and the output stays off. */
  readonly #sent: AnyLevels & { output: boolean };
  /** The levels that have been sent and not read back, each with all that the device may hold meanwhile. */
  #unread = new Map<LoadLevel, [low: number, high: number]>();
  /** When the table's time was zero. Undefined until a first row that is due at once has been sent. */
  #origin: number | undefined;
  #fromT: number;
  #reached: number;
  #sentAt = -Infinity;
  /** What a write takes, once there has been one. */
  #writeMs: number;
  #lasting = 0;

  constructor(control: LevelControl, command: Play, stop: Cancellation, servedMs: number) {
    const { run, spec, bound } = control.parts;
    this.#control = control;
    this.#command = command;
    this.#stop = stop;
    this.#clock = run.clock;
    this.#sent = { ...control.held };
    this.#writeMs = bound.station.cycleMs;
    const { rows } = command;
    const roundMs = this.#costMs(Object.keys(rows[0]?.levels ?? {}).length, false) + this.#readMs + 3 * JITTER_MS;
    this.#stairs = stairsOf(command, spec.model, Math.max(SHORTEST_STAIR_MS, roundMs));
    this.#first = Math.max(
      0,
      this.#stairs.findLastIndex(({ atMs }) => atMs <= servedMs),
    );
    this.#reached = this.#first;
    if (servedMs > 0 || rows[0]?.atMs) this.#origin = run.clock.now() - servedMs;
    this.#fromT = run.t();
  }

  get outcome(): PlayOutcome & { fromT: number } {
    const { rows } = this.#command;
    const from = this.#stairs[this.#first]?.from ?? 0;
    const numberOf = (index: number): number => rows[index]?.number ?? 0;
    return {
      fromT: this.#fromT,
      rows: (this.#stairs[this.#reached]?.from ?? rows.length) - from,
      skipped: this.#skipped.reduce((sum, [first, last]) => sum + last - first + 1, 0),
      skippedRows: this.#skipped.map(([first, last]) => [numberOf(first), numberOf(last)]),
    };
  }

  async play(): Promise<void> {
    this.#refuseExtremes();
    for (let index = this.#first; index < this.#stairs.length; this.#reached = ++index) {
      const stair = this.#stairs[index] as Stair;
      // Levels do nothing while the output is off, and would only hold the next row up.
      const waits = stair.output === false && index < this.#stairs.length - 1;
      const levels = waits ? {} : changedLevels(this.#sent, stair.levels);
      const switches = stair.output !== undefined && stair.output !== this.#sent.output;
      const changes = Object.keys(levels).length;
      if (changes === 0 && !switches) this.#begin(this.#clock.now());
      else if (!this.#fits(index, this.#costMs(changes, switches))) this.#skip(stair);
      else if (switches) await this.#switch(index, levels, stair.output === true);
      else await this.#write(index, levels);
      this.#begin(this.#clock.now());
    }
    await sleepUntil(this.#clock, (this.#origin ?? 0) + this.#command.lengthMs, this.#stop);
  }

  /** Confirms what has been sent, and sends it again if need be. */
  async readBack(): Promise<void> {
    const levels = Object.fromEntries([...this.#unread.keys()].map((level) => [level, this.#sent[level]]));
    if (this.#unread.size > 0) await this.#control.writeLevels(levels, this.#stop, true);
    this.#unread = new Map();
  }

  get #readMs(): number {
    const { monitor, bound, spec } = this.#control.parts;
    const paced = bound.station.cycleMs * (spec.model.requestsPerReading ?? 1);
    return Math.max(paced, monitor.readingMs < Infinity ? monitor.readingMs : 0);
  }

  /** When the line can take the next write. */
  get #freeAt(): number {
    const readAt = this.#control.parts.monitor.latest?.at ?? -Infinity;
    return Math.max(this.#clock.now(), this.#sentAt + this.#writeMs, readAt + this.#readMs);
  }

  #begin(at: number): void {
    if (this.#origin !== undefined) return;
    this.#origin = at;
    this.#fromT = this.#control.parts.run.t(at);
  }

  #dueAt(index: number): number {
    return (this.#origin ?? this.#clock.now()) + (this.#stairs[index]?.atMs ?? Infinity);
  }

  #costMs(levels: number, switches: boolean): number {
    const { driver } = this.#control.parts.bound;
    const writes = "splitsLevels" in driver && driver.splitsLevels ? levels : Math.min(1, levels);
    return writes * this.#writeMs + (switches ? this.#writeMs + this.#readMs : 0);
  }

  /** The next stair after `index` that lasts long enough to be written in any case. The last one does. */
  #nextLasting(index: number): number {
    const lasts = (at: number): boolean => this.#dueAt(at + 1) - this.#dueAt(at) >= this.#writeMs;
    this.#lasting = Math.max(this.#lasting, index + 1);
    while (this.#lasting < this.#stairs.length - 1 && !lasts(this.#lasting)) this.#lasting++;
    return this.#lasting;
  }

  #fits(index: number, costMs: number): boolean {
    if (index === this.#first && this.#dueAt(index) <= this.#clock.now()) return true;
    const [dueAt, endsAt, freeAt] = [this.#dueAt(index), this.#dueAt(index + 1), this.#freeAt];
    if (endsAt - dueAt >= costMs) return freeAt - dueAt <= costMs / 2 + JITTER_MS || freeAt + costMs <= endsAt;
    // A shorter one will be held for too long. That must not be at the cost of one that lasts: a dip would stretch.
    return freeAt <= dueAt && dueAt + costMs <= this.#dueAt(this.#nextLasting(index));
  }

  #skip({ from, to }: Stair): void {
    const last = this.#skipped.at(-1);
    if (last?.[1] === from - 1) last[1] = to - 1;
    else if (to > from) this.#skipped.push([from, to - 1]);
  }

  /** A supply's own limits, and a load's ceilings at the voltage that it has now, are known only to the run. */
  #refuseExtremes(): void {
    const { rows } = this.#command;
    for (const level of LOAD_LEVELS) {
      const values = rows.flatMap(({ levels }) => levels[level] ?? []);
      if (values.length === 0) continue;
      for (const pick of [Math.min, Math.max]) this.#control.headsFor({ [level]: values.reduce((a, b) => pick(a, b)) });
    }
  }

  async #write(index: number, levels: AnyLevels): Promise<void> {
    const control = this.#control;
    const { held, supervisor, parts } = control;
    const given = LOAD_LEVELS.filter((level) => levels[level] !== undefined);
    // A load must be brought into its mode, and a supply's set point be known before another follows it unread.
    if (given.some((level) => held[level] === undefined)) return this.#set(index, levels);

    await sleepUntil(this.#clock, this.#dueAt(index) - this.#readMs - this.#writeMs - JITTER_MS, this.#stop);
    control.headsFor(levels);
    for (const level of given) {
      const all = [...(this.#unread.get(level) ?? []), held[level] ?? 0, levels[level] ?? 0];
      const range: [number, number] = [Math.min(...all), Math.max(...all)];
      this.#unread.set(level, range);
      supervisor.expectLevel(level, ...range);
    }
    const apart = this.#costMs(given.length, false) > this.#writeMs;
    const ordered = loweredFirst(given, (level) => (levels[level] ?? 0) < (held[level] ?? 0));
    let stale = false;
    const send = async (ticket: Ticket): Promise<void> => {
      // After a lost link, the row's time may be over.
      stale = this.#origin !== undefined && this.#clock.now() > this.#dueAt(index + 1) + this.#writeMs;
      for (const part of stale ? [] : apart ? ordered.map((level) => ({ [level]: levels[level] })) : [levels]) {
        ticket.sentAt = undefined;
        await control.sendLevels(part, ticket);
        this.#sentAt = ticket.sentAt ?? this.#clock.now();
        this.#begin(this.#sentAt);
        this.#writeMs = parts.bound.station.cycleMs;
      }
    };
    await control.command(this.#stop, send, this.#dueAt(index));
    if (stale) {
      // Nobody knows whether it arrived, so the next row is sent whole.
      for (const level of given) this.#sent[level] = undefined;
      return this.#skip(this.#stairs[index] as Stair);
    }
    Object.assign(this.#sent, levels);
    Object.assign(held, levels);
    control.recordHeld();
    await this.#read(index);
  }

  /** Reads back where there is time. Where there is not, a reading is fitted in often enough to watch the unit. */
  async #read(index: number): Promise<void> {
    const { monitor } = this.#control.parts;
    const isLast = index === this.#stairs.length - 1;
    const nextAt = isLast ? (this.#origin ?? 0) + this.#command.lengthMs : this.#dueAt(index + 1);
    const freeAt = this.#freeAt;
    if (Math.max(freeAt, this.#control.settledAt("level")) + this.#readMs <= nextAt) return this.readBack();
    if (isLast) return;
    const lasting = this.#nextLasting(index);
    const delayMs = freeAt + this.#readMs - this.#dueAt(lasting);
    const unreadMs = Math.max(freeAt, nextAt) + this.#writeMs - (monitor.latest?.at ?? -Infinity);
    // The last row is kept to its time, and is read back anyway.
    const mayDelayMs =
      lasting === this.#stairs.length - 1 ? 0 : unreadMs > LONGEST_UNREAD_MS ? Infinity : this.#writeMs / 2;
    if (unreadMs > POLL_MS && delayMs <= mayDelayMs) await monitor.fresh(this.#stop);
  }

  async #switch(index: number, levels: AnyLevels, output: boolean): Promise<void> {
    const control = this.#control;
    const isKnown = (level: LoadLevel): boolean => (levels[level] ?? control.held[level]) !== undefined;
    const known = control.parts.spec.model.kind === "load" ? LOAD_LEVELS.some(isKnown) : LEVELS.every(isKnown);
    if (!output || !known || control.supervisor.latched) return this.#set(index, { ...levels, output });

    // While the output is off, its levels can go ahead.
    await this.readBack();
    if (Object.keys(levels).length > 0) await control.set(levels, this.#stop);
    Object.assign(this.#sent, levels, { output });
    await control.parts.monitor.keepFreeFor(this.#dueAt(index), this.#stop);
    control.headsFor(control.held, true);
    await control.switchOn(this.#stop);
    this.#begin(control.commandedAt);
    control.recordHeld();
  }

  /** As a `set` step would, with all of its checks. */
  async #set(index: number, wanted: AnyLevels & { output?: boolean }): Promise<void> {
    await this.#control.parts.monitor.keepFreeFor(this.#dueAt(index), this.#stop);
    await this.#control.set(wanted, this.#stop);
    this.#begin(this.#control.commandedAt);
    Object.assign(this.#sent, wanted);
    for (const level of LOAD_LEVELS) if (level in wanted) this.#unread.delete(level);
  }
}

function changedLevels(sent: AnyLevels, wanted: AnyLevels): AnyLevels {
  return Object.fromEntries(Object.entries(wanted).filter(([level, value]) => sent[level as LoadLevel] !== value));
}
