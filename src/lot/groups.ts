// Sets stations, slots and operators side by side, so that a bad fixture shows.
import type { RunEntry } from "../record/entry.js";
import type { Ratio } from "../record/yield.js";
import { deviationOf, meanOf } from "./capability.js";
import { finalYield, firstPassYield, type Unit } from "./units.js";

const FACTORS = ["station", "slot", "operator"] as const;
type Factor = (typeof FACTORS)[number];

const FEWEST_IN_GROUP = 3;
const NONE = "(none)";

/** In standard errors. A lot makes hundreds of comparisons, and at three some would stand out by chance. */
function threshold(groups: readonly unknown[]): number {
  return groups.length > 10 ? 5 : 4;
}

export interface YieldGroup {
  name: string;
  units: number;
  firstPass: Ratio;
  final: Ratio;
  standsOut: boolean;
}

export interface ValueGroup {
  name: string;
  count: number;
  failed: number;
  mean: number;
  sigma: number | null;
  least: number;
  most: number;
  standsOut: boolean;
}

export interface Comparison<Group> {
  by: Factor;
  groups: Group[];
}

export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): Map<string, [Item, ...Item[]]> {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

const byName = new Intl.Collator("en", { numeric: true }).compare;

/** By each factor that has more than one group. */
function split<Item>(items: readonly Item[], runOf: (item: Item) => RunEntry): Comparison<[string, Item[]]>[] {
  const among = (some: readonly Item[], by: Factor): [string, Item[]][] =>
    [...groupBy(some, (item) => runOf(item)[by] ?? NONE)].sort(([a], [b]) => byName(a, b));
  const stations = among(items, "station");
  let slots = among(items, "slot");
  if (stations.length > 1 && slots.some(([slot]) => slot !== NONE)) {
    // Slot A of one station is another fixture than slot A of the next.
    slots = stations.flatMap(([station, own]) =>
      among(own, "slot").map(([slot, some]): [string, Item[]] => [`${station} / ${slot}`, some]),
    );
  }
  const groups = { station: stations, slot: slots, operator: among(items, "operator") };
  return FACTORS.map((by) => ({ by, groups: groups[by] })).filter(({ groups }) => groups.length > 1);
}

export function yieldGroup(name: string, units: readonly Unit[]): YieldGroup {
  return { name, units: units.length, firstPass: firstPassYield(units), final: finalYield(units), standsOut: false };
}

export function compareYields(units: readonly Unit[]): Comparison<YieldGroup>[] {
  const all = firstPassYield(units);
  const share = all.passed / all.total;
  function isLow({ passed, total }: Ratio, errors: number): boolean {
    const rest = all.total - total;
    const error = Math.sqrt(share * (1 - share) * (1 / total + 1 / rest));
    return total - passed >= FEWEST_IN_GROUP && (all.passed - passed) / rest - passed / total > errors * error;
  }
  return split(units, ({ first }) => first).map(({ by, groups }) => ({
    by,
    groups: groups
      .map((each) => yieldGroup(...each))
      .map((group) => ({ ...group, standsOut: isLow(group.firstPass, threshold(groups)) })),
  }));
}

export function compareValues(
  points: readonly { run: RunEntry; value: number; failed: boolean }[],
  resolution: number,
): Comparison<ValueGroup>[] {
  return split(points, ({ run }) => run).map(({ by, groups: members }) => {
    const groups = members.map(([name, own]) => {
      const values = own.map(({ value }) => value);
      const failed = own.filter((point) => point.failed).length;
      return { name, count: own.length, failed, mean: meanOf(values), sigma: deviationOf(values), ...extentOf(values) };
    });
    // The median is not dragged along by the one bad fixture, as the mean of the rest would be.
    const means = groups.filter(({ count }) => count >= FEWEST_IN_GROUP).map(({ mean }) => mean);
    means.sort((a, b) => a - b);
    const usual = meanOf(means.slice((means.length - 1) >> 1, (means.length >> 1) + 1));
    const squares = groups.reduce((sum, { count, sigma }) => sum + (count - 1) * (sigma ?? 0) ** 2, 0);
    const pooled = Math.sqrt(squares / (points.length - groups.length));
    const differs = (mean: number, count: number): boolean =>
      count >= FEWEST_IN_GROUP &&
      Math.abs(mean - usual) > Math.max((threshold(groups) * pooled) / Math.sqrt(count), pooled / 2, resolution);
    return { by, groups: groups.map((group) => ({ ...group, standsOut: differs(group.mean, group.count) })) };
  });
}

export function extentOf(values: Iterable<number | null>): { least: number; most: number } {
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (value === null) continue;
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  return { least, most };
}
