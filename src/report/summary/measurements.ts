import type { MeasureEvent, OutlineStep } from "../../record/events.js";
import { Capped, clip } from "./capped.js";
import { Statistic } from "./statistic.js";

const MOST_GROUPS = 300;
const ROWS_PER_GROUP = 50;

/** Every value of one measurement: the same name and channel, in the same section and step of the plan. */
export interface MeasurementGroup {
  first: MeasureEvent;
  rows: Capped<MeasureEvent>;
  values: Statistic;
}

/** Any number of measurements, in bounded memory. */
export class MeasurementsSummary {
  count = 0;
  /** Those that came after there was no room for another group. */
  ungrouped = 0;
  readonly #groups = new Map<string, MeasurementGroup>();
  readonly #positions: ReadonlySet<string>;

  constructor(outline: readonly OutlineStep[]) {
    this.#positions = new Set(outline.map(({ step }) => step));
  }

  get groups(): MeasurementGroup[] {
    return [...this.#groups.values()];
  }

  add(event: MeasureEvent): void {
    this.count++;
    const row = {
      ...event,
      name: clip(event.name),
      section: event.section.map((name) => clip(name)),
      value: typeof event.value === "string" ? clip(event.value) : event.value,
      unit: event.unit && clip(event.unit),
      round: event.round && clip(event.round),
      detail: event.detail && clip(event.detail),
    };
    const position = this.#positions.has(row.step) ? row.step : "";
    const key = [position, row.channel, row.unit, row.name, ...row.section].join("\0");
    if (!this.#groups.has(key) && this.#groups.size < MOST_GROUPS) {
      this.#groups.set(key, { first: row, rows: new Capped(ROWS_PER_GROUP), values: new Statistic() });
    }
    const group = this.#groups.get(key);
    if (!group) this.ungrouped++;
    group?.rows.add(row);
    if (typeof row.value === "number") group?.values.add(row.value);
  }
}
