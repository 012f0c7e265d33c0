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
import type { Place } from "../judging/judge.js";
import type { LevelControl } from "../outputs/level-control.js";
import { PlayTiming } from "./play-timing.js";
import { changedLevels, type Stair } from "./stairs.js";
import { UnreadLevels } from "./unread-levels.js";

type Play = CommandOf<"play">;

export type PlayOutcome = Pick<PlayedEvent, "rows" | "skipped" | "skippedRows">;

/** The plan is told of this many runs of skipped rows. The `played` event has them all. */
const MOST_TOLD = 20;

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
  readonly #time: PlayTiming;
  readonly #stairs: readonly Stair[];
  readonly #skipped: [first: number, last: number][] = [];
  /** What has been sent. After a trip it is not what the device holds, and the output stays off. */
  readonly #sent: AnyLevels & { output: boolean };
  readonly #unread: UnreadLevels;
  #reached: number;
  /** What is left to do of the last row when the table ends. */
  #overrun: Promise<unknown> | undefined;

  constructor(control: LevelControl, command: Play, stop: Cancellation, servedMs: number) {
    this.#control = control;
    this.#command = command;
    this.#stop = stop;
    this.#clock = control.parts.run.clock;
    this.#sent = { ...control.held };
    this.#unread = new UnreadLevels(control);
    this.#time = new PlayTiming(control, command, servedMs);
    this.#stairs = this.#time.stairs;
    this.#reached = this.#time.first;
  }

  get outcome(): PlayOutcome & { fromT: number } {
    const { rows } = this.#command;
    const from = this.#stairs[this.#time.first]?.from ?? 0;
    const numberOf = (index: number): number => rows[index]?.number ?? 0;
    return {
      fromT: this.#time.fromT,
      rows: (this.#stairs[this.#reached]?.from ?? rows.length) - from,
      skipped: this.#skipped.reduce((sum, [first, last]) => sum + last - first + 1, 0),
      skippedRows: this.#skipped.map(([first, last]) => [numberOf(first), numberOf(last)]),
    };
  }

  async play(): Promise<void> {
    this.#refuseExtremes();
    for (let index = this.#time.first; index < this.#stairs.length; this.#reached = ++index) {
      const stair = this.#stairs[index] as Stair;
      this.#unread.narrow(this.#sent, this.#time.sentAt);
      // Levels do nothing while the output is off, and would only hold the next row up.
      const waits = stair.output === false && index < this.#stairs.length - 1;
      const levels = waits ? {} : changedLevels(this.#sent, stair.levels);
      const switches = stair.output !== undefined && stair.output !== this.#sent.output;
      if (Object.keys(levels).length === 0 && !switches) this.#time.begin(this.#clock.now());
      else if (!this.#fits(index, levels, switches)) this.#skip(stair);
      else if (switches) await this.#switch(index, levels, stair.output === true);
      else await this.#write(index, levels);
      this.#time.begin(this.#clock.now());
    }
    await sleepUntil(this.#clock, this.#time.endsAt, this.#stop);
  }

  async finish(): Promise<void> {
    if (this.#overrun) await this.#overrun;
    await this.readBack();
  }

  /** Confirms what has been sent, and sends it again if need be. */
  async readBack(): Promise<void> {
    const { names } = this.#unread;
    if (names.length > 0) await this.#control.writeLevels(only(this.#control.held, names), this.#stop, true);
    this.#unread.forget(LOAD_LEVELS);
  }

  #fits(index: number, levels: AnyLevels, switches: boolean): boolean {
    if (switches) return this.#time.switchFits(index, this.#sent);
    return this.#time.writeFits(index, levels, this.#unread.inTheWayOf(levels).length > 0);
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
    const inTheWay = this.#unread.inTheWayOf(levels);
    const lowered = only(
      levels,
      given.filter((level) => (levels[level] ?? 0) < (held[level] ?? 0)),
    );
    const apart = this.#time.splits && inTheWay.length > 0;
    const write = async (): Promise<boolean> => {
      if (apart && Object.keys(lowered).length === 0) await this.#clearWayFor(levels);
      await sleepUntil(this.#clock, this.#time.readyAt(index), this.#stop);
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
    if (this.#unread.inTheWayOf(levels).length === 0) return;
    await this.#control.parts.monitor.fresh(this.#stop);
    this.#unread.narrow(this.#sent, this.#time.sentAt);
    if (this.#unread.inTheWayOf(levels).length > 0) await this.readBack();
  }

  /** False if the row's time was over before it could be sent. One that has `begun` is finished. */
  async #send(index: number, levels: AnyLevels, begun = false): Promise<boolean> {
    const control = this.#control;
    const given = LOAD_LEVELS.filter((level) => levels[level] !== undefined);
    this.#unread.expect(levels);
    let stale = false;
    const send = async (ticket: Ticket): Promise<void> => {
      // After a lost link, the row's time may be over.
      stale = !begun && this.#time.isOver(index);
      for (const part of stale ? [] : this.#time.splits ? given.map((level) => only(levels, [level])) : [levels]) {
        ticket.sentAt = undefined;
        await control.sendLevels(part, ticket);
        this.#time.wrote(ticket.sentAt ?? this.#clock.now());
      }
    };
    await control.command(this.#stop, send, this.#time.dueAt(index));
    // Nobody knows whether a stale one arrived, so the next row is sent whole.
    for (const level of given) this.#sent[level] = stale ? undefined : levels[level];
    if (stale) return false;
    Object.assign(control.held, levels);
    return true;
  }

  /** Waits for a stair's last piece of `work`. That of the last stair goes on alone once the table's time is over. */
  async #inTime<T>(index: number, work: Promise<T>, wanted: Partial<HeldState>): Promise<T | undefined> {
    const { leftMs } = this.#time;
    if (index < this.#stairs.length - 1 || leftMs === undefined) return work;
    const done = await within(
      this.#clock,
      leftMs,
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
    if (this.#time.readBackFits(index)) return this.readBack();
    if (this.#time.isReadingDue(index)) await this.#control.parts.monitor.fresh(this.#stop);
  }

  async #switch(index: number, levels: AnyLevels, output: boolean): Promise<void> {
    const control = this.#control;
    const isKnown = (level: LoadLevel): boolean => (levels[level] ?? control.held[level]) !== undefined;
    const known = control.parts.spec.model.kind === "load" ? LOAD_LEVELS.some(isKnown) : LEVELS.every(isKnown);
    if (!output || !known || control.supervisor.latched) return this.#set(index, { ...levels, output });

    // While the output is off, its levels can go ahead, and need not settle.
    this.#unread.adoptSeen();
    await this.readBack();
    if (Object.keys(levels).length > 0) await control.set(levels, this.#stop);
    Object.assign(this.#sent, levels, { output });
    await control.parts.monitor.keepFreeFor(this.#time.dueAt(index), this.#stop);
    control.headsFor(control.held, true);
    const switching = control.switchOn(this.#stop).then(() => control.recordHeld());
    await this.#inTime(index, switching, { output });
    this.#time.begin(control.commandedAt);
  }

  /** As a `set` step would, with all of its checks. */
  async #set(index: number, wanted: AnyLevels & { output?: boolean }): Promise<void> {
    if (wanted.output !== false) await this.readBack();
    await this.#control.parts.monitor.keepFreeFor(this.#time.dueAt(index), this.#stop);
    await this.#inTime(index, this.#control.set(wanted, this.#stop), wanted);
    this.#time.begin(this.#control.commandedAt);
    Object.assign(this.#sent, wanted);
    this.#unread.forget(LOAD_LEVELS.filter((level) => level in wanted));
  }
}

function only(levels: AnyLevels, names: readonly LoadLevel[]): AnyLevels {
  return Object.fromEntries(names.map((level) => [level, levels[level]]));
}
