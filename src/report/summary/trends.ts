import type { CheckEvent, MeasureEvent, OutlineStep } from "../../record/events.js";
import { clip } from "./capped.js";
import { type Level, levelsOf, levelText } from "./rounds.js";
import { type Sample, Series } from "./series.js";
import { Statistic } from "./statistic.js";

const MOST_TRENDS = 60;
/** More lines than this cannot be told apart. */
export const MOST_LINES = 8;
/** How many of the innermost loops may become the x axis. */
const MOST_VIEWS = 3;

type Taken = CheckEvent | MeasureEvent;

export interface RoundSample extends Sample {
  /** As in `Level`. */
  value: string;
}

/** A trend against one of its loops, with a line for each round of the other loops. */
export class TrendView {
  readonly lines = new Map<string, Series<RoundSample>>();
  /** The samples that found no room for a line of their own. */
  readonly others = new Series<RoundSample>();
  moves = false;

  constructor(
    readonly depth: number,
    readonly first: Level,
  ) {}

  add(levels: readonly Level[], sample: Sample): void {
    const value = levels[this.depth]?.value ?? "";
    const line = levels.toSpliced(this.depth, 1).map(levelText).join(", ");
    if (!this.lines.has(line) && this.lines.size < MOST_LINES) this.lines.set(line, new Series());
    (this.lines.get(line) ?? this.others).add({ ...sample, value });
    this.moves ||= value !== this.first.value;
  }
}

/** One check or measurement, over the rounds of the sweeps and repeats around it. */
export class Trend {
  readonly values = new Statistic();
  failed = 0;
  last: Taken;
  /** Innermost first. */
  readonly #views: TrendView[];

  constructor(
    readonly first: Taken,
    levels: readonly Level[],
  ) {
    this.last = first;
    this.#views = levels.map((level, depth) => new TrendView(depth, level)).slice(-MOST_VIEWS);
    this.#views.reverse();
  }

  /** Against the innermost loop, unless another gives few enough lines where that one does not. */
  get view(): TrendView | undefined {
    const moving = this.#views.filter(({ moves }) => moves);
    return moving.find(({ others }) => others.count === 0) ?? moving[0];
  }

  add(event: Taken, levels: readonly Level[]): void {
    const y = typeof event.value === "number" ? event.value : null;
    const limit = event.type === "check" ? event.limit : {};
    const exact = typeof limit.equals === "number" ? limit.equals : undefined;
    const { min = exact, max = exact } = limit;
    const failed = event.type === "check" && event.verdict === "fail";
    for (const view of this.#views) view.add(levels, { y, min, max, failed });
    if (y !== null) this.values.add(y);
    if (failed) this.failed++;
    this.last = event;
  }
}

/** Whatever number was judged or measured in round after round, in bounded memory. */
export class TrendsSummary {
  /** True if there was no room for one. */
  overflowed = false;
  readonly #all: Trend[] = [];
  /** Those that differ only in their names. */
  readonly #alike = new Map<string, Trend[]>();
  readonly #positions: ReadonlySet<string>;

  constructor(outline: readonly OutlineStep[]) {
    this.#positions = new Set(outline.map(({ step }) => step));
  }

  /** Those that can be drawn, with the failed ones first. */
  get all(): Trend[] {
    const drawn = this.#all.filter(({ view, values }) => view && values.count > 0);
    return drawn.sort((a, b) => Number(b.failed > 0) - Number(a.failed > 0));
  }

  add(event: Taken): void {
    this.#add(event);
    if (event.type !== "check" || event.kind !== "until" || event.verdict === "retried") return;
    // An `until` ends on the first value within its limit. It is the wait that shows a unit wearing out.
    const { t, fromT, step, section, round, name, verdict } = event;
    const value = verdict === "fail" || fromT === undefined ? null : (t - fromT) / 1000;
    const wait = { name: `${name}: time taken`, channel: null, value, unit: "s", decimals: 3 };
    this.#add({ type: "measure", t, step, section, round, ...wait });
  }

  #add(event: Taken): void {
    if (event.round === undefined || (event.value !== null && typeof event.value !== "number")) return;
    if (event.type === "check" && (event.verdict === "retried" || event.curve !== undefined)) return;
    const levels = levelsOf(event.round).map(({ name, value }) => ({
      name: name && clip(name, 40),
      value: clip(value, 40),
    }));
    this.#trendOf(event, levels)?.add(event, levels);
  }

  /**
   * A name often holds the sweep's value. So a JSON plan's check is known by its step, and a script's by its name
   * without the numbers. Two of one round are never the same.
   */
  #trendOf(event: Taken, levels: readonly Level[]): Trend | undefined {
    const { step, name, section, channel, unit, round } = event;
    const place = this.#positions.has(step) ? step : [name, ...section].join("\0").replace(/-?\d[\d.]*/g, "#");
    const kind = event.type === "check" ? event.kind : event.type;
    const key = [place, kind, channel, unit, ...levels.map((level) => level.name)].join("\0");
    const alike = this.#alike.get(key) ?? [];
    const free = alike.filter(({ last }) => last.round !== round);
    const known = free.find(({ last }) => last.name === name) ?? free[0];
    if (known) return known;
    if (this.#all.length >= MOST_TRENDS) {
      this.overflowed = true;
      return undefined;
    }
    const trend = new Trend(event, levels);
    this.#all.push(trend);
    this.#alike.set(key, [...alike, trend]);
    return trend;
  }
}
