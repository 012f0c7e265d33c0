// Plays a table by the clock. What the line has no time for is left out, so that nothing after it is late.

import type { Ticket } from "../../bus/station.js";
import type { Cancellation } from "../../core/cancellation.js";
import type { Clock } from "../../core/clock.js";
import { sleepUntil, within } from "../../core/clock.js";
import type { LoadLevel } from "../../instruments/instrument.js";
import type { AnyLevels } from "../../instruments/levels.js";
import { LOAD_LEVELS } from "../../instruments/load.js";
import { LEVELS } from "../../instruments/supply.js";
import type { CommandOf } from "../../plan/command.js";
import type { HeldState, PlayedEvent } from "../../record/events.js";
import { POLL_MS } from "../devices/monitor.js";
import type { Place } from "../judging/judge.js";
import type { LevelControl } from "../outputs/level-control.js";
import { holdsLevel } from "../outputs/supervisor.js";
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

/** Ends with the table, when `readBack` may still be under way. A resumed one has `servedMs` behind it. */
export async function play(
  control: LevelControl,
  command: Play,
  place: Place,
  stop: Cancellation,
  servedMs: number,
): Promise<{ outcome: PlayOutcome; readBack: Promise<void> }> {
  const player = new Player(control, command, stop, servedMs);
  const { device, table } = command;
  const report = (): void => control.parts.run.emit({ type: "played", ...place, device, table, ...player.outcome });
  // Whatever cuts it short, the record says how far it got.
  const forget = stop.onCancel(report);
  await player.play();
  forget();
  report();
  const { rows, skipped, skippedRows } = player.outcome;
  return { outcome: { rows, skipped, skippedRows: skippedRows.slice(0, MOST_TOLD) }, readBack: player.finish() };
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
  /** What is left to do of the last row when the table ends. */
  #overrun: Promise<unknown> | undefined;

  constructor(control: LevelControl, command: Play, stop: Cancellation, servedMs: number) {
    const { run, spec, bound } = control.parts;
    this.#control = control;
    this.#command = command;
    this.#stop = stop;
    this.#clock = run.clock;
    this.#sent = { ...control.held };
    this.#writeMs = bound.station.cycleMs;
    const { rows } = command;
    const moves = rows.slice(1).map((row, index) => this.#moveMs(rows[index]?.levels ?? {}, row.levels));
    const roundMs = moves.reduce((a, b) => Math.max(a, b), this.#writeMs) + this.#readMs + 3 * JITTER_MS;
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
      this.#narrow();
      // Levels do nothing while the output is off, and would only hold the next row up.
      const waits = stair.output === false && index < this.#stairs.length - 1;
      const levels = waits ? {} : changedLevels(this.#sent, stair.levels);
      const switches = stair.output !== undefined && stair.output !== this.#sent.output;
      if (Object.keys(levels).length === 0 && !switches) this.#begin(this.#clock.now());
      else if (!(switches ? this.#switchFits(index) : this.#writeFits(index, levels))) this.#skip(stair);
      else if (switches) await this.#switch(index, levels, stair.output === true);
      else await this.#write(index, levels);
      this.#begin(this.#clock.now());
    }
    await sleepUntil(this.#clock, (this.#origin ?? 0) + this.#command.lengthMs, this.#stop);
  }

  async finish(): Promise<void> {
    if (this.#overrun) await this.#overrun;
    await this.readBack();
  }

  /** Confirms what has been sent, and sends it again if need be. */
  async readBack(): Promise<void> {
    const levels = only(this.#control.held, [...this.#unread.keys()]);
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

  get #splits(): boolean {
    const { driver } = this.#control.parts.bound;
    return "splitsLevels" in driver && driver.splitsLevels === true;
  }

  /** With `crossing`, one level has to be down before another goes up. */
  #writesMs(levels: AnyLevels, crossing: boolean): number {
    const count = Object.keys(levels).length;
    if (!this.#splits) return Math.min(1, count) * this.#writeMs;
    // A reading of several requests may be under way, and comes too early to count.
    const readings = (this.#control.parts.spec.model.requestsPerReading ?? 1) > 1 ? 2 : 1;
    return count * this.#writeMs + (crossing ? readings * this.#readMs : 0);
  }

  #moveMs(from: AnyLevels, to: AnyLevels): number {
    const [volts = 0, amps = 0] = LEVELS.map((level) => (to[level] ?? 0) - (from[level] ?? 0));
    return Math.max(this.#writeMs, this.#writesMs(changedLevels(from, to), volts * amps < 0));
  }

  /** The next stair after `index` that lasts long enough to be written in any case. The last one does. */
  #nextLasting(index: number): number {
    const lasts = (at: number): boolean =>
      this.#dueAt(at + 1) - this.#dueAt(at) >=
      this.#moveMs(this.#stairs[at - 1]?.levels ?? {}, this.#stairs[at]?.levels ?? {});
    this.#lasting = Math.max(this.#lasting, index + 1);
    while (this.#lasting < this.#stairs.length - 1 && !lasts(this.#lasting)) this.#lasting++;
    return this.#lasting;
  }

  #writeFits(index: number, levels: AnyLevels): boolean {
    return this.#fits(index, this.#writesMs(levels, this.#inTheWayOf(levels).length > 0));
  }

  /** A time off has to hold the levels of the row that ends it too, or that would be late. */
  #switchFits(index: number): boolean {
    const { settleMs, model } = this.#control.parts.spec;
    const confirmMs = (change: "level" | "on"): number =>
      Math.max(this.#writeMs, settleMs ?? model.settleMs[change]) + this.#readMs;
    let end = index + 1;
    if (this.#stairs[index]?.output) {
      // Stairs that are too short to switch on in, as a ramp's are, give way.
      const onMs = confirmMs("on");
      const isInTheWay = (at: number): boolean =>
        this.#dueAt(at) < this.#dueAt(index) + onMs && this.#dueAt(at + 1) - this.#dueAt(at) < onMs;
      while (this.#stairs[end]?.output && isInTheWay(end)) end++;
      return this.#fits(index, onMs, end);
    }
    while (this.#stairs[end]?.output === false) end++;
    const aheadMs = this.#writesMs(changedLevels(this.#sent, this.#stairs[end]?.levels ?? {}), false);
    return this.#fits(index, confirmMs("level") + (aheadMs && aheadMs - this.#writeMs + confirmMs("level")), end);
  }

  /** For what lasts from the stair `index` up to `end`. */
  #fits(index: number, costMs: number, end = index + 1): boolean {
    if (index === this.#first && this.#dueAt(index) <= this.#clock.now()) return true;
    const [dueAt, endsAt, freeAt] = [this.#dueAt(index), this.#dueAt(end), this.#freeAt];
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
    const { held } = control;
    const given = LOAD_LEVELS.filter((level) => levels[level] !== undefined);
    // A load must be brought into its mode, and a supply's set point be known before another follows it unread.
    if (given.some((level) => held[level] === undefined)) return this.#set(index, levels);

    // An acknowledgement proves nothing, so a level goes up only with the other, or once that is seen to be down.
    const inTheWay = this.#inTheWayOf(levels);
    const lowered = only(
      levels,
      given.filter((level) => (levels[level] ?? 0) < (held[level] ?? 0)),
    );
    const apart = this.#splits && inTheWay.length > 0;
    const write = async (): Promise<boolean> => {
      if (apart && Object.keys(lowered).length === 0) await this.#clearWayFor(levels);
      await sleepUntil(this.#clock, this.#dueAt(index) - this.#readMs - this.#writeMs - JITTER_MS, this.#stop);
      control.headsFor(levels);
      if (!apart) return this.#send(index, { ...only(held, inTheWay), ...levels });
      if (Object.keys(lowered).length > 0 && !(await this.#send(index, lowered))) return false;
      await this.#clearWayFor(levels);
      const raised = given.filter((level) => !(level in lowered));
      return this.#send(index, only(levels, raised), true);
    };
    const sent = await this.#inTime(index, write(), levels);
    if (sent === undefined) return;
    if (!sent) return this.#skip(this.#stairs[index] as Stair);
    control.recordHeld();
    await this.#read(index);
  }

  async #clearWayFor(levels: AnyLevels): Promise<void> {
    if (this.#inTheWayOf(levels).length === 0) return;
    await this.#control.parts.monitor.fresh(this.#stop);
    this.#narrow();
    if (this.#inTheWayOf(levels).length > 0) await this.readBack();
  }

  /** Any reading that shows a level in place ends the doubt about it. */
  #narrow(): void {
    const { held, parts } = this.#control;
    const { latest } = parts.monitor;
    for (const level of latest && latest.at > this.#sentAt ? this.#unread.keys() : []) {
      const value = this.#sent[level] === undefined ? undefined : held[level];
      if (latest && value !== undefined && holdsLevel(latest, level, value)) this.#unread.set(level, [value, value]);
    }
  }

  /** The levels that the supply may hold above what is wanted, while `levels` raise the other. */
  #inTheWayOf(levels: AnyLevels): LoadLevel[] {
    const { held } = this.#control;
    const highest = (level: LoadLevel): number => this.#unread.get(level)?.[1] ?? held[level] ?? 0;
    const rises = (level: LoadLevel): boolean =>
      (levels[level] ?? 0) > (this.#unread.get(level)?.[0] ?? held[level] ?? 0);
    return LEVELS.filter(
      (level) =>
        held.output &&
        highest(level) > (levels[level] ?? held[level] ?? Infinity) &&
        LEVELS.some((other) => other !== level && rises(other)),
    );
  }

  /** False if the row's time was over before it could be sent. One that has `begun` is finished. */
  async #send(index: number, levels: AnyLevels, begun = false): Promise<boolean> {
    const control = this.#control;
    const { held, supervisor, parts } = control;
    const given = LOAD_LEVELS.filter((level) => levels[level] !== undefined);
    for (const level of given) {
      const all = [...(this.#unread.get(level) ?? []), held[level] ?? 0, levels[level] ?? 0];
      const range: [number, number] = [Math.min(...all), Math.max(...all)];
      this.#unread.set(level, range);
      supervisor.expectLevel(level, ...range);
    }
    let stale = false;
    const send = async (ticket: Ticket): Promise<void> => {
      // After a lost link, the row's time may be over.
      stale = !begun && this.#origin !== undefined && this.#clock.now() > this.#dueAt(index + 1) + this.#writeMs;
      for (const part of stale ? [] : this.#splits ? given.map((level) => only(levels, [level])) : [levels]) {
        ticket.sentAt = undefined;
        await control.sendLevels(part, ticket);
        this.#sentAt = ticket.sentAt ?? this.#clock.now();
        this.#begin(this.#sentAt);
        this.#writeMs = parts.bound.station.cycleMs;
      }
    };
    await control.command(this.#stop, send, this.#dueAt(index));
    // Nobody knows whether a stale one arrived, so the next row is sent whole.
    for (const level of given) this.#sent[level] = stale ? undefined : levels[level];
    if (stale) return false;
    Object.assign(held, levels);
    return true;
  }

  /** Waits for a stair's last piece of `work`. That of the last stair goes on alone once the table's time is over. */
  async #inTime<T>(index: number, work: Promise<T>, wanted: Partial<HeldState>): Promise<T | undefined> {
    if (index < this.#stairs.length - 1 || this.#origin === undefined) return work;
    const leftMs = this.#origin + this.#command.lengthMs + this.#writeMs - JITTER_MS - this.#clock.now();
    const done = await within(
      this.#clock,
      Math.max(0, leftMs),
      work.then((value) => ({ value })),
    );
    if (done) return done.value;
    this.#overrun = work;
    // The step is about to be done, so a resume must find its last row on record.
    this.#control.recordHeld(wanted);
    return undefined;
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

    // While the output is off, its levels can go ahead, and need not settle.
    for (const [level, [low, high]] of this.#unread) {
      if (low !== high) continue;
      control.adopt(level, low);
      this.#unread.delete(level);
    }
    await this.readBack();
    if (Object.keys(levels).length > 0) await control.set(levels, this.#stop);
    Object.assign(this.#sent, levels, { output });
    await control.parts.monitor.keepFreeFor(this.#dueAt(index), this.#stop);
    control.headsFor(control.held, true);
    const switching = control.switchOn(this.#stop).then(() => control.recordHeld());
    await this.#inTime(index, switching, { output });
    this.#begin(control.commandedAt);
  }

  /** As a `set` step would, with all of its checks. */
  async #set(index: number, wanted: AnyLevels & { output?: boolean }): Promise<void> {
    if (wanted.output !== false) await this.readBack();
    await this.#control.parts.monitor.keepFreeFor(this.#dueAt(index), this.#stop);
    await this.#inTime(index, this.#control.set(wanted, this.#stop), wanted);
    this.#begin(this.#control.commandedAt);
    Object.assign(this.#sent, wanted);
    for (const level of LOAD_LEVELS) if (level in wanted) this.#unread.delete(level);
  }
}

function only(levels: AnyLevels, names: readonly LoadLevel[]): AnyLevels {
  return Object.fromEntries(names.map((level) => [level, levels[level]]));
}

function changedLevels(sent: AnyLevels, wanted: AnyLevels): AnyLevels {
  return Object.fromEntries(Object.entries(wanted).filter(([level, value]) => sent[level as LoadLevel] !== value));
}
