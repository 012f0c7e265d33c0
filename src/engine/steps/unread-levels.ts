import type { LoadLevel } from "../../instruments/instrument.js";
import type { AnyLevels } from "../../instruments/levels.js";
import { LOAD_LEVELS } from "../../instruments/load.js";
import { LEVELS } from "../../instruments/supply.js";
import type { LevelControl } from "../outputs/level-control.js";
import { holdsLevel } from "../outputs/supervisor.js";

/** The levels that have been sent and not read back, each with all that the device may hold meanwhile. */
export class UnreadLevels {
  readonly #control: LevelControl;
  readonly #ranges = new Map<LoadLevel, [low: number, high: number]>();

  constructor(control: LevelControl) {
    this.#control = control;
  }

  get names(): LoadLevel[] {
    return [...this.#ranges.keys()];
  }

  /** Call it before `levels` are sent. */
  expect(levels: AnyLevels): void {
    const { held, supervisor } = this.#control;
    for (const level of LOAD_LEVELS) {
      const value = levels[level];
      if (value === undefined) continue;
      const all = [...(this.#ranges.get(level) ?? []), held[level] ?? 0, value];
      const range: [number, number] = [Math.min(...all), Math.max(...all)];
      this.#ranges.set(level, range);
      supervisor.expectLevel(level, ...range);
    }
  }

  /** Any reading that shows a level in place ends the doubt about it. */
  narrow(sent: AnyLevels, sentAt: number): void {
    const { held, parts } = this.#control;
    const { latest } = parts.monitor;
    for (const level of latest && latest.at > sentAt ? this.#ranges.keys() : []) {
      const value = sent[level] === undefined ? undefined : held[level];
      if (latest && value !== undefined && holdsLevel(latest, level, value)) this.#ranges.set(level, [value, value]);
    }
  }

  /** The levels that the supply may hold above what is wanted, while `levels` raise the other. */
  inTheWayOf(levels: AnyLevels): LoadLevel[] {
    const { held } = this.#control;
    const highest = (level: LoadLevel): number => this.#ranges.get(level)?.[1] ?? held[level] ?? 0;
    const rises = (level: LoadLevel): boolean =>
      (levels[level] ?? 0) > (this.#ranges.get(level)?.[0] ?? held[level] ?? 0);
    return LEVELS.filter(
      (level) =>
        held.output &&
        highest(level) > (levels[level] ?? held[level] ?? Infinity) &&
        LEVELS.some((other) => other !== level && rises(other)),
    );
  }

  /** Those that are beyond doubt count as read back. */
  adoptSeen(): void {
    for (const [level, [low, high]] of this.#ranges) {
      if (low !== high) continue;
      this.#control.adopt(level, low);
      this.#ranges.delete(level);
    }
  }

  forget(names: readonly LoadLevel[]): void {
    for (const level of names) this.#ranges.delete(level);
  }
}
