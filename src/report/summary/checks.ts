import { add } from "../../core/decimal.js";
import type { CheckEvent, OutlineStep } from "../../record/events.js";
import { Capped, clip } from "./capped.js";
import { Statistic } from "./statistic.js";

const MOST_GROUPS = 1000;
/** A check that was judged more often than this is shown as one row. */
const ROWS_PER_GROUP = 50;
const MOST_ROWS = 1500;
/** So that a check which fails in every round cannot crowd out another that failed once. */
const FAILURES_PER_GROUP = 10;
const MOST_FAILURES = 300;
const MOST_RECENT = 12;

/** A judgement, with its texts cut to a length that a page can show. */
export interface CheckRow extends CheckEvent {
  /** Its place among all the run's judgements. */
  order: number;
}

export class Tally {
  passed = 0;
  failed = 0;
  marginal = 0;
  retried = 0;

  add({ verdict }: CheckEvent): void {
    if (verdict === "retried") this.retried++;
    else if (verdict === "pass" || verdict === "marginal") this.passed++;
    else this.failed++;
    if (verdict === "marginal") this.marginal++;
  }

  get checks(): number {
    return this.passed + this.failed;
  }
}

/** The distance to the nearer bound; negative outside the limit. */
export function marginOf({ value, limit: { min, max } }: CheckEvent): number | undefined {
  if (typeof value !== "number") return undefined;
  const above = min === undefined ? Number.POSITIVE_INFINITY : value - min;
  const below = max === undefined ? Number.POSITIVE_INFINITY : max - value;
  if (min !== undefined && above <= below) return add(value, -min);
  return max === undefined ? undefined : add(max, -value);
}

/** Every judgement of one check: the same name and channel, in the same section and step of the plan. */
export class CheckGroup {
  readonly tally = new Tally();
  readonly values = new Statistic();
  readonly failures = new Capped<CheckRow>(FAILURES_PER_GROUP);
  /** Undefined once there are too many to list. */
  rows: CheckRow[] | undefined = [];
  limitsVary = false;
  valuesVary = false;
  leastMargin: number | undefined;
  lastT: number;

  constructor(readonly first: CheckRow) {
    this.lastT = first.t;
  }

  add(row: CheckRow): void {
    this.tally.add(row);
    this.rows?.push(row);
    this.lastT = row.t;
    if (row.verdict === "retried") return;
    if (row.verdict === "fail") this.failures.add(row);
    if (row.expected !== this.first.expected) this.limitsVary = true;
    if (row.value !== this.first.value) this.valuesVary = true;
    if (typeof row.value === "number") this.values.add(row.value);
    const margin = marginOf(row);
    if (margin !== undefined) this.leastMargin = Math.min(margin, this.leastMargin ?? margin);
  }
}

/** Any number of judgements, in bounded memory. */
export class ChecksSummary {
  readonly tally = new Tally();
  /** The judgements of checks that came after there was no room for another group. */
  readonly ungrouped = new Tally();
  /** The first few failures of each check. */
  readonly failures = new Capped<CheckRow>(MOST_FAILURES);
  readonly recent: CheckRow[] = [];
  guardBanded = false;
  readonly #groups = new Map<string, CheckGroup>();
  #rows = 0;
  #order = 0;
  /** A script's steps are numbered as they come, so only these positions tell two checks apart. */
  readonly #positions: ReadonlySet<string>;

  constructor(outline: readonly OutlineStep[]) {
    this.#positions = new Set(outline.map(({ step }) => step));
  }

  get groups(): CheckGroup[] {
    return [...this.#groups.values()];
  }

  add(check: CheckEvent): void {
    const row = toRow(check, this.#order++);
    this.tally.add(row);
    if (row.limit.guardBand) this.guardBanded = true;
    if (this.recent.push(row) > MOST_RECENT) this.recent.shift();
    const group = this.#groupOf(row);
    (group ?? this.ungrouped).add(row);
    if (row.verdict === "fail" && (group?.tally.failed ?? 0) <= FAILURES_PER_GROUP) this.failures.add(row);
    if (!group?.rows) return;
    this.#rows++;
    if (group.rows.length > (this.#rows > MOST_ROWS ? 1 : ROWS_PER_GROUP)) {
      this.#rows -= group.rows.length;
      group.rows = undefined;
    }
  }

  #groupOf(row: CheckRow): CheckGroup | undefined {
    const position = this.#positions.has(row.step) ? row.step : "";
    const key = [position, row.kind, row.channel, row.unit, row.name, ...row.section].join("\0");
    if (!this.#groups.has(key) && this.#groups.size < MOST_GROUPS) this.#groups.set(key, new CheckGroup(row));
    return this.#groups.get(key);
  }
}

function toRow(check: CheckEvent, order: number): CheckRow {
  return {
    order,
    ...check,
    name: clip(check.name),
    section: check.section.map((name) => clip(name)),
    value: typeof check.value === "string" ? clip(check.value) : check.value,
    unit: check.unit && clip(check.unit),
    expected: clip(check.expected),
    round: check.round && clip(check.round),
    detail: check.detail && clip(check.detail),
  };
}
