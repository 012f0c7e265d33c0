import * as z from "zod";
import { writtenUnit } from "../../core/quantity.js";
import { baseUnit } from "../../core/units.js";
import { name, value } from "../../input/fields.js";
import { blockKeys, blockName, compileBlock, named } from "../compile/blocks.js";
import { Checker } from "../compile/checker.js";
import { amountWords } from "../compile/levels.js";
import { rowSeries } from "../compile/rows.js";
import { compileSeries, seriesKeys } from "../compile/series.js";
import { fromTable, table, tableWords } from "../compile/tables.js";
import { isObject, namesIn } from "../variables.js";
import { defineBlock, type Written } from "./contract.js";

export const sweep = defineBlock({
  description: "Runs its steps once for each value.",
  keys: {
    name: blockName,
    as: name.describe('The variable that holds each value: "volts" is used as "${volts}".'),
    ...seriesKeys.shape,
    table: table
      .optional()
      .describe('A CSV file or a list: a round for each row. With "as": "row", a cell is "${row.COLUMN}".'),
    where: z
      .record(z.string(), value)
      .optional()
      .describe('Takes only the rows with these cells: { "variant": "${variant}" }.'),
    ...blockKeys,
  },
  holdsSteps: true,
  compile(input, checker) {
    const { table, where = {} } = input;
    const other = (["values", "from", "to", "by"] as const).find((key) => input[key] !== undefined);
    if (table !== undefined && other) checker.flag([other], `Give "table" or "${other}", not both.`);
    if (table === undefined && input.where)
      checker.flag(["where"], 'Only a "table" has rows to choose from. Remove this.');
    // A value that only the run will know may be any row's.
    const known = Object.fromEntries(
      Object.entries(where).filter(([, wanted]) => checker.around.running || namesIn(wanted).size === 0),
    );
    const series =
      table === undefined
        ? compileSeries(input, checker)
        : fromTable(table, checker, { key: "table", terms: known, make: (rows) => rowSeries(rows, known) });
    return compileBlock(series && { kind: "sweep", as: input.as, series }, input, checker);
  },
  words: (step) => named(step.name, `Sweep ${step.as} ${describeValues(step)}`),
});

/** The last value of a range whose steps do not land on its "to". */
function lastShortOf(range: Written): unknown {
  const input = seriesKeys.safeParse(range).data;
  const series = input && compileSeries(input, new Checker({ devices: new Map(), canAsk: false, onFail: "continue" }));
  return series?.endsShort ? series.at(series.count - 1) : undefined;
}

function describeValues({ values, from, to, by, table, where }: Written): string {
  const chosen = Object.entries(isObject(where) ? where : {}).map(([name, cell]) => `${name} is ${cell}`);
  if (table !== undefined)
    return `over ${tableWords(table)}${chosen.length > 0 ? `, where ${chosen.join(" and ")}` : ""}`;
  if (values === undefined) {
    const unit = baseUnit([from, to, by].map((each) => writtenUnit(String(each))).find(Boolean) ?? "");
    const last = lastShortOf({ from, to, by }) ?? to;
    return `from ${amountWords(from, unit)} to ${amountWords(last, unit)} by ${amountWords(by, unit)}`;
  }
  if (!Array.isArray(values)) return `over ${values}`;
  return values.length > 8 ? `over ${values.length} values` : `over ${values.join(", ")}`;
}
