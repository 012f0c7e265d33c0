// A table of times and levels, checked against the device that will play it.

import { bareNumber } from "../../core/bare-number.js";
import type { Value } from "../../core/channel.js";
import { parseDuration } from "../../core/duration.js";
import { invalidInput } from "../../core/errors.js";
import { splitQuantity, writtenUnit } from "../../core/quantity.js";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import { baseUnit } from "../../core/units.js";
import { respellFlag } from "../../input/fields.js";
import type { Table } from "../../input/table.js";
import type { DeviceSpec } from "../../instruments/instrument.js";
import type { AnyLevels, LevelModel } from "../../instruments/levels.js";
import { checkedLevel, levelsOfModel } from "../../instruments/levels.js";
import { LOAD_LEVELS, LOAD_UNIT_OF } from "../../instruments/load.js";
import { amountIn } from "./tables.js";

/** An empty cell has taken the value above it. */
export interface ProfileRow {
  number: number;
  atMs: number;
  levels: AnyLevels;
  output?: boolean;
}

export const PROFILE_COLUMNS = ["time", ...LOAD_LEVELS, "output"];

/** Throws `INVALID_INPUT` with the row and column of the first thing that is wrong. */
export function profileOf(table: Table, device: DeviceSpec<LevelModel>, ramps: boolean): ProfileRow[] {
  const [time, output] = [table.need("time"), table.find("output")];
  const levels = LOAD_LEVELS.map((level) => ({ level, column: table.find(level) })).filter(({ column }) => column >= 0);
  const columns = [output, ...levels.map(({ column }) => column)];
  if (table.rows.every(({ cells }) => columns.every((column) => (cells[column] ?? "") === ""))) {
    throw invalidInput(
      `There is nothing to play in ${table.title}. Fill in a column ${[...levelsOfModel(device.model), "output"].map(quote).join(" or ")}.`,
    );
  }
  if (levels.length > 1 && device.model.kind === "load") {
    throw invalidInput(
      `A load holds one level at a time. Keep "${levels[0]?.level}" or "${levels[1]?.level}" in ${table.title}.`,
    );
  }
  refuseStrangers(table);

  let before: ProfileRow | undefined;
  return table.rows.map((row) => {
    const atMs = table.read(row, time, momentOf);
    // Two rows at one time make an upright edge in a ramp.
    if (before && (atMs < before.atMs || (atMs === before.atMs && !ramps))) {
      throw table.refusal(
        row,
        time,
        `This is not later than row ${before.number}. Give each row's time since the start.`,
      );
    }
    const own: AnyLevels = { ...before?.levels };
    for (const { level, column } of levels) {
      table.read(row, column, (cell) => {
        const amount = amountIn(cell, LOAD_UNIT_OF[level]);
        if (amount !== undefined) own[level] = checkedLevel(device, level, amount);
        else if (ramps) throw invalidInput("This is empty, and a ramp needs both of its ends. Fill it in.");
      });
    }
    before = { number: row.number, atMs, levels: own, output: table.read(row, output, switchOf) ?? before?.output };
    return before;
  });
}

/** A misspelt level would never be sent. Any other column holds remarks. */
function refuseStrangers({ columns, rows, title }: Table): void {
  for (const [index, { key, name }] of columns.entries()) {
    if (PROFILE_COLUMNS.includes(key)) continue;
    const given = rows.map(({ cells }) => cells[index] ?? "").filter((cell) => cell !== "");
    if (given.length === 0) continue;
    const isLevel = Object.values<string>(LOAD_UNIT_OF).includes(baseUnit(writtenUnit(String(given[0]))));
    const isSwitch = given.every((cell) => typeof cell === "boolean" || /^(on|off|true|false)$/i.test(String(cell)));
    const advice = suggest(name, PROFILE_COLUMNS);
    const isMisnamed =
      given.every(splitQuantity) && (advice.startsWith("Did") || /^([uvi](in|set)?$|en(able)?d?$)/.test(key));
    if (isLevel || isSwitch || isMisnamed || /^(vol|cur|amp|out)/.test(key))
      throw invalidInput(`${title}, column ${index + 1}: ${quote(name)} cannot be played. ${advice}`);
  }
}

function momentOf(cell: Value): number {
  if (cell === "") throw invalidInput("This is empty. Give every row its time.");
  if (Number(cell) === 0) return 0;
  if (bareNumber(cell) !== undefined)
    throw invalidInput(`${cell} needs a unit. Head the column "time (s)" or "time (ms)".`);
  const clock = /^(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$/.exec(String(cell));
  return parseDuration(clock ? `${clock[1]} h ${clock[2]} min ${Number(clock[3]?.replace(",", "."))} s` : String(cell));
}

function switchOf(cell: Value): boolean | undefined {
  if (cell === "") return undefined;
  const flag = /^[01](\.0+)?$/.test(String(cell)) ? Number(cell) === 1 : respellFlag(cell);
  if (typeof flag === "boolean") return flag;
  throw invalidInput(`${quote(cell)} is neither on nor off. Write one of those.`);
}
