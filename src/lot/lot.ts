import { basename } from "node:path";
import type { Problem } from "../core/errors.js";
import { serialKey } from "../core/serial-number.js";
import { count, quote } from "../core/text.js";
import { hasVerdict, parseFilter } from "../record/selection.js";
import type { Ratio } from "../record/yield.js";
import type { Curve } from "./digest.js";
import type { Gathering, LotFilter, LotRun } from "./gather.js";
import { type Comparison, compareYields, groupBy, type YieldGroup, yieldGroup } from "./groups.js";
import { type Measurement, measurementsOf } from "./measurements.js";
import { finalYield, firstPassYield, type Unit, unitsOf } from "./units.js";

/** The curves of one name that have the same axes, envelope and plan version. */
export type Overlay = [{ run: LotRun; curve: Curve }, ...{ run: LotRun; curve: Curve }[]];

export interface Lot {
  filter: LotFilter;
  units: Unit[];
  /** Those that the verdict filter lets through. Yields ignore it. */
  listed: Unit[];
  firstPass: Ratio;
  final: Ratio;
  /** Attempts that were not a unit's first. */
  retests: number;
  /** Units. */
  simulated: number;
  leftOut: { simulated: number; undecided: number };
  damaged: Problem[];
  days: YieldGroup[];
  pareto: { name: string; count: number }[];
  comparisons: Comparison<YieldGroup>[];
  measurements: Measurement[];
  overlays: Overlay[];
  remarks: string[];
}

export function lotOf(gathering: Gathering, filter: LotFilter): Lot {
  const criteria = parseFilter(filter);
  const { units, undecided } = unitsOf(gathering);
  const listed = units.filter(({ first }) => hasVerdict(first, criteria));
  const firsts = listed.filter(({ isNew }) => isNew).map(({ first }) => first);
  const failures = units.filter(({ first, isNew }) => isNew && first.verdict !== "pass");
  const curves = firsts.flatMap((run) => run.digest.curves.map((curve) => ({ run, curve })));
  const overlays = groupBy(curves, ({ run, curve: { name, x, y, envelope } }) =>
    JSON.stringify([run.plan, run.planVersion, name, x.unit, y.unit, envelope]),
  );
  const lot = {
    filter,
    units,
    listed,
    firstPass: firstPassYield(units),
    final: finalYield(units),
    retests: units.reduce((sum, { attempts, isNew }) => sum + attempts - Number(isNew), 0),
    simulated: units.filter(({ first }) => first.simulated).length,
    leftOut: { simulated: gathering.simulatedLeftOut, undecided },
    damaged: gathering.damaged,
    days: [...groupBy(units, ({ first }) => first.startedAt.slice(0, 10))].map((day) => yieldGroup(...day)),
    pareto: [...groupBy(failures, ({ first }) => firstFailure(first) ?? "")]
      .map(([name, { length }]) => ({ name, count: length }))
      .sort((a, b) => b.count - a.count),
    comparisons: compareYields(units),
    measurements: measurementsOf(firsts),
    overlays: [...overlays.values()],
  };
  return { ...lot, remarks: [...changesIn(lot), ...omissionsFrom(lot), ...doubtsAbout(gathering)] };
}

function doubtsAbout({ unsealed }: Gathering): string[] {
  if (unsealed.length === 0) return [];
  const names = someOf(unsealed.map((record) => basename(record)));
  return [`Counted, but with no seal to vouch for them: ${count(unsealed.length, "record")} (${names}).`];
}

function someOf(names: readonly string[]): string {
  return names.slice(0, 10).join(", ") + (names.length > 10 ? ` and ${names.length - 10} more` : "");
}

export function firstFailure({ verdict, digest, reason }: LotRun): string | null {
  return verdict === "pass" ? null : (digest.firstFailure ?? reason);
}

function changesIn({ units, measurements }: Omit<Lot, "remarks">): string[] {
  const remarks: string[] = [];
  const plans = groupBy(units, ({ first }) => first.plan);
  if (plans.size > 1) {
    remarks.push(`The lot holds ${plans.size} plans, and a unit counts once for each. To see one, filter by plan.`);
  }
  for (const [plan, own] of plans) {
    const runs = own.flatMap(({ first, last }) => (first === last ? [first] : [first, last]));
    const versions = [...groupBy(runs, ({ planVersion }) => planVersion ?? "not given")];
    if (versions.length > 1) {
      const each = versions.map(([version, [{ startedAt }]]) => `${version} from ${startedAt.slice(0, 10)}`);
      remarks.push(
        `The plan version of ${quote(plan)} changed: ${each.join(", ")}. Yields cover all versions; statistics are given for each.`,
      );
    }
    for (const [version, some] of versions) {
      const files = new Set(some.map(({ digest }) => digest.planSha256)).size;
      if (files > 1)
        remarks.push(`${quote(plan)} was run from ${files} different files with one version (${version}).`);
    }
  }
  const changed = [...groupBy(measurements, ({ name }) => name)]
    .filter(([, all]) => new Set(all.map(({ min, max, unit }) => `${min} ${max} ${unit}`)).size > 1)
    .map(([name]) => quote(name));
  if (changed.length > 0) {
    remarks.push(`The limits changed for ${someOf(changed)}. Statistics are given for each set of limits.`);
  }
  return remarks;
}

function omissionsFrom({ units, listed, leftOut }: Omit<Lot, "remarks">): string[] {
  const known = units.filter(({ isNew }) => !isNew).length;
  const nameless = units.filter(({ first }) => !serialKey(first.dut ?? "")).length;
  const remarks = [
    leftOut.simulated > 0 && `Left out: ${count(leftOut.simulated, "simulated run")}.`,
    leftOut.undecided > 0 && `Left out: ${count(leftOut.undecided, "run")} that neither passed nor failed a check.`,
    known > 0 && `${count(known, "unit")} had a first attempt outside this filter: counted in the final yield only.`,
    nameless > 0 && `${count(nameless, "run")} had no serial number: each counts as a unit of its own.`,
    listed.length < units.length &&
      `The verdict filter leaves ${listed.length} of ${units.length} units in the statistics. Yields cover them all.`,
    units.some(({ first }) => first.digest.tooManyValues) && "Some runs have more measurements than a lot can hold.",
  ];
  return remarks.filter((remark) => remark !== false);
}
