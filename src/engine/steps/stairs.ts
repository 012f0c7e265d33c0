import { roundTo } from "../../core/decimal.js";
import type { LoadLevel } from "../../instruments/instrument.js";
import type { AnyLevels, LevelModel } from "../../instruments/levels.js";
import { levelDecimals } from "../../instruments/levels.js";
import { LOAD_LEVELS } from "../../instruments/load.js";
import type { CommandOf } from "../../plan/command.js";

type Play = CommandOf<"play">;

/** A state that a device should be in from `atMs` until the next. */
export interface Stair {
  atMs: number;
  levels: AnyLevels;
  output?: boolean;
  /** The indexes of the rows that it stands for: `from` up to, and without, `to`. A ramp's own stairs have none. */
  from: number;
  to: number;
}

/** Rows that change nothing lengthen the stair before them. A ramp gets a stair every `stairMs`, or every count. */
export function stairsOf({ rows, ramps }: Play, model: LevelModel, stairMs: number): Stair[] {
  const stairs: Stair[] = [];
  function push(stair: Stair): void {
    const last = stairs.at(-1);
    const same =
      last && last.output === stair.output && LOAD_LEVELS.every((level) => last.levels[level] === stair.levels[level]);
    if (same) last.to = stair.to;
    else if (last?.atMs === stair.atMs) stairs[stairs.length - 1] = { ...stair, from: last.from };
    else stairs.push(stair);
  }

  for (const [index, { atMs, levels, output }] of rows.entries()) {
    push({ atMs, levels, output, from: index, to: index + 1 });
    const next = rows[index + 1];
    if (!ramps || !next) continue;
    const moves = LOAD_LEVELS.flatMap((level) => {
      const [start, end] = [levels[level], next.levels[level]];
      return start === undefined || end === undefined
        ? []
        : [{ level, start, rise: end - start, decimals: levelDecimals(model, level) }];
    });
    const counts = Math.max(0, ...moves.map(({ rise, decimals }) => Math.round(Math.abs(rise) * 10 ** decimals)));
    const parts = Math.min(counts, Math.floor((next.atMs - atMs) / stairMs));
    for (let part = 1; part < parts; part++) {
      const between = moves.map(({ level, start, rise, decimals }) => [
        level,
        roundTo(start + (rise * part) / parts, decimals),
      ]);
      push({
        atMs: atMs + ((next.atMs - atMs) * part) / parts,
        levels: Object.fromEntries(between),
        output,
        from: index + 1,
        to: index + 1,
      });
    }
  }
  return stairs;
}

export function changedLevels(sent: AnyLevels, wanted: AnyLevels): AnyLevels {
  return Object.fromEntries(Object.entries(wanted).filter(([level, value]) => sent[level as LoadLevel] !== value));
}
