// A lot for programs and spreadsheets.
import type { Ratio } from "../record/yield.js";
import { BOM, CsvFormat, type SheetStyle } from "../report/csv.js";
import type { LotRun } from "./gather.js";
import { groupBy, type YieldGroup } from "./groups.js";
import { firstFailure, type Lot } from "./lot.js";

const COLUMNS =
  "dut,plan,plan_version,started,station,slot,operator,simulated,first_verdict,final_verdict,attempts,first_failure,id";

function fraction({ passed, total }: Ratio): number | null {
  return total === 0 ? null : passed / total;
}

function yields({ firstPass, final }: Pick<YieldGroup, "firstPass" | "final">): object {
  return { firstPassYield: fraction(firstPass), finalYield: fraction(final) };
}

export function lotJson(lot: Lot): object {
  const { retests, simulated, leftOut, pareto, remarks } = lot;
  return {
    units: lot.units.length,
    ...yields(lot),
    retests,
    simulated,
    leftOut,
    pareto,
    days: lot.days.map((day) => ({ day: day.name, units: day.units, ...yields(day) })),
    comparisons: lot.comparisons.map(({ by, groups }) => ({
      by,
      groups: groups.map((each) => ({
        name: each.name,
        units: each.units,
        ...yields(each),
        standsOut: each.standsOut,
      })),
    })),
    measurements: lot.measurements.map(({ points: _points, variant: _variant, ...figures }) => figures),
    remarks,
    damaged: lot.damaged.map(({ file, message }) => ({ record: file, message })),
  };
}

/** A row for each unit, with the values of its first attempt. */
export function lotCsv({ listed, measurements }: Lot, style: SheetStyle): string {
  const format = new CsvFormat(style);
  const columns = [...groupBy(measurements, ({ name, unit }) => (unit ? `${name} (${unit})` : name))];
  const cells = columns.map(([, variants]) => {
    const byRun = new Map<LotRun, string>();
    for (const { points, decimals } of variants) {
      for (const { run, value } of points) byRun.set(run, format.cell(value, decimals));
    }
    return byRun;
  });
  const texts = [...new Set(listed.flatMap(({ first }) => first.digest.texts?.map(([name]) => name) ?? []))];
  const rows = listed.map(({ first, last, attempts, isNew }) => {
    const { dut, plan, planVersion, startedAt, station, slot, operator, simulated, id } = first;
    const outcome = [isNew ? first.verdict : null, last.verdict, attempts, isNew ? firstFailure(first) : null];
    const facts = [dut, plan, planVersion, startedAt, station, slot, operator, simulated, ...outcome, id];
    const own = new Map(isNew ? first.digest.texts : []);
    return format.line([
      ...facts.map((fact) => format.cell(fact)),
      ...cells.map((byRun) => byRun.get(first) ?? ""),
      ...texts.map((name) => format.cell(own.get(name) ?? null)),
    ]);
  });
  return BOM + format.row([...COLUMNS.split(","), ...columns.map(([heading]) => heading), ...texts]) + rows.join("");
}
