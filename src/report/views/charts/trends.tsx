import type { VNode } from "preact";
import { add } from "../../../core/decimal.js";
import { clip } from "../../summary/capped.js";
import type { Envelope } from "../../summary/curves.js";
import type { Sample } from "../../summary/series.js";
import type { Trend, TrendView } from "../../summary/trends.js";
import { counted, grouped, takenText } from "../../words.js";
import { Limited } from "../limited.js";
import { type RunProps, Section } from "../parts.js";
import { numberAxis } from "./axes.js";
import { roundAxis } from "./round-axis.js";
import { XyPlot, type XyPoint } from "./xy-plot.js";

/** Each repeated check and measurement, against its sweep's value or its round. */
export function Trends({ run: { trends } }: RunProps): VNode | null {
  const plots = trends.all.flatMap((trend) => (trend.view ? [{ trend, view: trend.view }] : []));
  if (plots.length === 0) return null;
  const thinned = plots.some(({ view }) => [...view.lines.values(), view.others].some((line) => line.thinned));
  const more = (what: string): VNode => <p class="note">{what} did not fit. See the CSV files.</p>;
  return (
    <Section id="trends" title="Sweeps and repeats">
      {thinned && (
        <p class="note">A long line shows the lowest, the highest and a failed value of each run of rounds.</p>
      )}
      <div class={plots.length > 1 ? "side-by-side" : undefined}>
        <Limited items={plots} kilobytes={220} each={plot} rest={(rest) => more(counted(rest, "more plot"))} />
      </div>
      {trends.overflowed && more("Further plots")}
    </Section>
  );
}

function plot({ trend, view }: { trend: Trend; view: TrendView }): VNode {
  const { first, last, values, failed } = trend;
  const series = [...view.lines, ...(view.others.count > 0 ? [["all other rounds", view.others] as const] : [])];
  const written = series.flatMap(([, { samples }]) => samples.map(({ value }) => value));
  const { axis: x, label, numberOf } = roundAxis(view.first.name, written);
  const lines = series.map(([name, line]) => {
    const points = line.samples.map((sample) => ({ ...sample, x: numberOf(sample.value) }));
    // A sweep that comes back over its values keeps its order, so that hysteresis shows.
    if (new Set(points.map((point) => point.x)).size === points.length) points.sort((a, b) => (a.x ?? 0) - (b.x ?? 0));
    return { name, points, scattered: line === view.others };
  });
  const points = lines.flatMap((line) => line.points);
  const bounds = points.flatMap(({ min, max }) => [min, max]);
  const y = numberAxis({ values: [values.min, values.max], near: bounds, decimals: first.decimals, direction: "up" });
  const [least, most] = [values.min, values.max].map((value) => takenText(value, first));
  const missing = series.reduce((sum, [, line]) => sum + line.missing, 0);
  const finding = [
    least === most ? `always ${least}` : `${least} to ${most}`,
    view.first.name === null && lines.length === 1 && least !== most && drift(trend),
    failed > 0 && `${grouped(failed)} failed`,
    missing > 0 && `${grouped(missing)} with no value`,
    bounds.some((bound) => bound !== undefined && !y.shows(bound)) && "a limit is off the scale",
  ];
  const name = first.name === last.name ? clip(first.name, 120) : `${clip(first.name, 60)} … ${clip(last.name, 60)}`;
  const quantity = [
    first.type === "check" && first.kind === "watch" && "worst",
    first.channel !== first.name && first.channel,
    first.unit && `in ${first.unit}`,
  ];
  return (
    <XyPlot
      title={
        <>
          <b>{name}</b> {clip(quantity.filter(Boolean).join(" "))}
        </>
      }
      finding={finding.filter(Boolean).join(" · ")}
      x={x}
      y={y}
      xLabel={label}
      lines={lines}
      envelopes={limitsOf(points)}
      limitName="limits"
    />
  );
}

function drift({ first, last }: Trend): string | false {
  if (typeof first.value !== "number" || typeof last.value !== "number") return false;
  const change = add(last.value, -first.value);
  return `first to last ${change > 0 ? "+" : ""}${takenText(change, first)}`;
}

/** One band if the limits never changed. Otherwise each holds only around its own round, and not between two. */
function limitsOf(points: readonly (XyPoint & Sample)[]): Envelope[] {
  const bounded = points.filter(({ min, max }) => min !== undefined || max !== undefined);
  const places = [...new Set(points.map(({ x }) => x ?? 0))];
  const [left, right] = [Math.min(...places), Math.max(...places)];
  const reach = (right - left) * Math.min(0.03, 0.5 / places.length);
  const band = (from: number, to: number, { min, max }: Sample): Envelope => [
    [from - reach, min ?? null, max ?? null],
    [to + reach, min ?? null, max ?? null],
  ];
  const [first] = bounded;
  if (!first) return [];
  if (points.every(({ min, max }) => min === first.min && max === first.max)) return [band(left, right, first)];
  return bounded.map((point) => band(point.x ?? 0, point.x ?? 0, point));
}
