import { basename } from "node:path";
import { oneOf } from "../../input/fields.js";
import type { Level } from "../../instruments/instrument.js";
import { LEVELS } from "../../instruments/supply.js";
import { compileWatches } from "../compile/judging.js";
import { askFor } from "../compile/levels.js";
import type { ProfileRow } from "../compile/profile.js";
import { PROFILE_COLUMNS, profileOf } from "../compile/profile.js";
import { fromTable, table, tableWords } from "../compile/tables.js";
import type { Watch } from "../criteria.js";
import { device, watch, watchesOnFail } from "../schema/fields.js";
import { defineStep } from "./contract.js";

/** Answers with what was played and skipped. */
type Play = {
  do: "play";
  device: string;
  /** The file's name, or null for a list. */
  table: string | null;
  rows: readonly ProfileRow[];
  ramps: boolean;
  lengthMs: number;
  watch: Watch[];
};

export const play = defineStep({
  description: "Plays a table of times and levels on a supply or a load, by the clock.",
  keys: {
    device,
    table: table.describe("A CSV file or a list, with time, and levels or output."),
    between: oneOf(["hold", "ramp"]).optional().describe("What a level does up to the next row. It holds, if absent."),
    watch,
    onFail: watchesOnFail,
  },

  compile(input, checker): Play | undefined {
    const { device } = input;
    const watch = compileWatches(input.watch, checker, input.onFail);
    const spec = checker.withLevels(device);
    if (!spec) return undefined;
    const ramps = input.between === "ramp";
    const rows = fromTable(input.table, checker, {
      key: "table",
      expected: PROFILE_COLUMNS,
      terms: [spec.name, spec.model.name, spec.max, ramps],
      make: (table) => profileOf(table, spec, ramps),
    });
    const table = typeof input.table === "string" ? basename(input.table.replaceAll("\\", "/")) : null;
    return rows && { do: "play", device, table, rows, ramps, lengthMs: rows.at(-1)?.atMs ?? 0, watch };
  },

  words: ({ table, device }) => `Play ${tableWords(table)} on ${device}`,
  drives: "set points",

  follow({ device, rows }, supply) {
    const firstOn = rows.find(({ output }) => output);
    const isUnsafe = (level: Level): boolean => level === "voltage" || supply.spec.max.current === undefined;
    const missing = LEVELS.filter(
      (level) => !supply.levels.has(level) && firstOn?.levels[level] === undefined && isUnsafe(level),
    );
    const last = rows.at(-1);
    for (const level of LEVELS) if (last?.levels[level] !== undefined) supply.levels.set(level, last.levels[level]);
    supply.on = last?.output ?? supply.on;
    if (!firstOn || missing.length === 0) return undefined;
    const message = `In row ${firstOn.number}, ${device} would switch on with whatever ${missing.join(" and ")} was left in it.`;
    return { path: ["table"], message: `${message} ${askFor(missing)}` };
  },

  followOther({ device, rows }, held) {
    const firstOn = rows.find(({ output }) => output);
    const blind = firstOn && held.size === 0 && Object.keys(firstOn.levels).length === 0;
    for (const level of Object.keys(rows.at(-1)?.levels ?? {})) held.add(level);
    if (!blind) return undefined;
    return {
      path: ["table"],
      message: `In row ${firstOn.number}, ${device} would switch on at whatever it was left at. Give it a level first.`,
    };
  },

  estimateMs: ({ device, lengthMs }, timing) => lengthMs + timing.changeMs(device, "level"),
  leastMs: ({ lengthMs }) => lengthMs,
});
