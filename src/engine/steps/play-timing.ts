import type { Clock } from "../../core/clock.js";
import type { AnyLevels } from "../../instruments/levels.js";
import { LEVELS } from "../../instruments/supply.js";
import type { CommandOf } from "../../plan/command.js";
import { POLL_MS } from "../devices/monitor.js";
import type { LevelControl } from "../outputs/level-control.js";
import { changedLevels, type Stair, stairsOf } from "./stairs.js";

const SHORTEST_STAIR_MS = 100;

/** However dense its table, a device is read this often. Its watches and its supervision depend on that. */
const LONGEST_UNREAD_MS = 1900;

/** A timer may fire this much after its time. */
const JITTER_MS = 10;

/** When each stair of a played table is due, and what the line has time for. It sends nothing. */
export class PlayTiming {
  readonly stairs: readonly Stair[];
  /** The index of the stair to begin with. A resumed table has some behind it. */
  readonly first: number;
  readonly #control: LevelControl;
  readonly #clock: Clock;
  readonly #lengthMs: number;
  /** When the table's time was zero. Undefined until a first row that is due at once has been sent. */
  #origin: number | undefined;
  #fromT: number;
  #sentAt = -Infinity;
  /** What a write takes, once there has been one. */
  #writeMs: number;
  #lasting = 0;

  constructor(control: LevelControl, command: CommandOf<"play">, servedMs: number) {
    const { run, spec, bound } = control.parts;
    const { rows, lengthMs } = command;
    this.#control = control;
    this.#clock = run.clock;
    this.#lengthMs = lengthMs;
    this.#writeMs = bound.station.cycleMs;
    const moves = rows.slice(1).map((row, index) => this.#moveMs(rows[index]?.levels ?? {}, row.levels));
    const roundMs = moves.reduce((a, b) => Math.max(a, b), this.#writeMs) + this.#readMs + 3 * JITTER_MS;
    this.stairs = stairsOf(command, spec.model, Math.max(SHORTEST_STAIR_MS, roundMs));
    this.first = Math.max(
      0,
      this.stairs.findLastIndex(({ atMs }) => atMs <= servedMs),
    );
    if (servedMs > 0 || rows[0]?.atMs) this.#origin = run.clock.now() - servedMs;
    this.#fromT = run.t();
  }

  /** When playing began, in the record's time. */
  get fromT(): number {
    return this.#fromT;
  }

  get sentAt(): number {
    return this.#sentAt;
  }

  get endsAt(): number {
    return (this.#origin ?? 0) + this.#lengthMs;
  }

  /** How long the last stair may still be waited for. Undefined until the table has begun. */
  get leftMs(): number | undefined {
    if (this.#origin === undefined) return undefined;
    return Math.max(0, this.endsAt + this.#writeMs - JITTER_MS - this.#clock.now());
  }

  begin(at: number): void {
    if (this.#origin !== undefined) return;
    this.#origin = at;
    this.#fromT = this.#control.parts.run.t(at);
  }

  dueAt(index: number): number {
    return (this.#origin ?? this.#clock.now()) + (this.stairs[index]?.atMs ?? Infinity);
  }

  get splits(): boolean {
    const { driver } = this.#control.parts.bound;
    return "splitsLevels" in driver && driver.splitsLevels === true;
  }

  wrote(at: number): void {
    this.#sentAt = at;
    this.begin(at);
    this.#writeMs = this.#control.parts.bound.station.cycleMs;
  }

  /** When a stair's write joins the queue, so that no reading gets in its way. */
  readyAt(index: number): number {
    return this.dueAt(index) - this.#readMs - this.#writeMs - JITTER_MS;
  }

  isOver(index: number): boolean {
    return this.#origin !== undefined && this.#clock.now() > this.dueAt(index + 1) + this.#writeMs;
  }

  writeFits(index: number, levels: AnyLevels, crossing: boolean): boolean {
    return this.#fits(index, this.#writesMs(levels, crossing));
  }

  /** A time off has to hold the levels of the row that ends it too, or that would be late. */
  switchFits(index: number, sent: AnyLevels): boolean {
    const { settleMs, model } = this.#control.parts.spec;
    const confirmMs = (change: "level" | "on"): number =>
      Math.max(this.#writeMs, settleMs ?? model.settleMs[change]) + this.#readMs;
    let end = index + 1;
    if (this.stairs[index]?.output) {
      // Stairs that are too short to switch on in, as a ramp's are, give way.
      const onMs = confirmMs("on");
      const isInTheWay = (at: number): boolean =>
        this.dueAt(at) < this.dueAt(index) + onMs && this.dueAt(at + 1) - this.dueAt(at) < onMs;
      while (this.stairs[end]?.output && isInTheWay(end)) end++;
      return this.#fits(index, onMs, end);
    }
    while (this.stairs[end]?.output === false) end++;
    const aheadMs = this.#writesMs(changedLevels(sent, this.stairs[end]?.levels ?? {}), false);
    return this.#fits(index, confirmMs("level") + (aheadMs && aheadMs - this.#writeMs + confirmMs("level")), end);
  }

  readBackFits(index: number): boolean {
    const nextAt = index === this.stairs.length - 1 ? this.endsAt : this.dueAt(index + 1);
    return Math.max(this.#freeAt, this.#control.settledAt("level")) + this.#readMs <= nextAt;
  }

  /** Whether a reading is to follow a stair that has no time for one. */
  isReadingDue(index: number): boolean {
    const last = this.stairs.length - 1;
    if (index === last) return false;
    const freeAt = this.#freeAt;
    const lasting = this.#nextLasting(index);
    const delayMs = freeAt + this.#readMs - this.dueAt(lasting);
    const readAt = this.#control.parts.monitor.latest?.at ?? -Infinity;
    const unreadMs = Math.max(freeAt, this.dueAt(index + 1)) + this.#writeMs - readAt;
    // The last row is kept to its time, and is read back anyway.
    const mayDelayMs = lasting === last ? 0 : unreadMs > LONGEST_UNREAD_MS ? Infinity : this.#writeMs / 2;
    return unreadMs > POLL_MS && delayMs <= mayDelayMs;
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

  /** With `crossing`, one level has to be down before another goes up. */
  #writesMs(levels: AnyLevels, crossing: boolean): number {
    const count = Object.keys(levels).length;
    if (!this.splits) return Math.min(1, count) * this.#writeMs;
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
      this.dueAt(at + 1) - this.dueAt(at) >=
      this.#moveMs(this.stairs[at - 1]?.levels ?? {}, this.stairs[at]?.levels ?? {});
    this.#lasting = Math.max(this.#lasting, index + 1);
    while (this.#lasting < this.stairs.length - 1 && !lasts(this.#lasting)) this.#lasting++;
    return this.#lasting;
  }

  /** For what lasts from the stair `index` up to `end`. */
  #fits(index: number, costMs: number, end = index + 1): boolean {
    if (index === this.first && this.dueAt(index) <= this.#clock.now()) return true;
    const [dueAt, endsAt, freeAt] = [this.dueAt(index), this.dueAt(end), this.#freeAt];
    if (endsAt - dueAt >= costMs) return freeAt - dueAt <= costMs / 2 + JITTER_MS || freeAt + costMs <= endsAt;
    // A shorter one will be held for too long. That must not be at the cost of one that lasts: a dip would stretch.
    return freeAt <= dueAt && dueAt + costMs <= this.dueAt(this.#nextLasting(index));
  }
}
