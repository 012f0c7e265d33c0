import { writtenUnit } from "../../core/quantity.js";
import { baseUnit } from "../../core/units.js";
import { name } from "../../input/fields.js";
import { blockKeys, blockName, compileBlock, named } from "../compile/blocks.js";
import { Checker } from "../compile/checker.js";
import { amountWords } from "../compile/levels.js";
import { compileSeries, seriesKeys } from "../compile/series.js";
import { defineBlock, type Written } from "./contract.js";

export const sweep = defineBlock({
  description: "Runs its steps once for each value.",
  keys: {
    name: blockName,
    as: name.describe('The variable that holds each value: "volts" is used as "${volts}".'),
    ...seriesKeys.shape,
    ...blockKeys,
  },
  holdsSteps: true,
  compile(input, checker) {
    const series = compileSeries(input, checker);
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

function describeValues({ values, from, to, by }: Written): string {
  if (values === undefined) {
    const unit = baseUnit([from, to, by].map((each) => writtenUnit(String(each))).find(Boolean) ?? "");
    const last = lastShortOf({ from, to, by }) ?? to;
    return `from ${amountWords(from, unit)} to ${amountWords(last, unit)} by ${amountWords(by, unit)}`;
  }
  if (!Array.isArray(values)) return `over ${values}`;
  return values.length > 8 ? `over ${values.length} values` : `over ${values.join(", ")}`;
}
