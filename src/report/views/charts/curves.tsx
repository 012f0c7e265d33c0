import type { VNode } from "preact";
import { formatValue } from "../../../core/channel.js";
import { judgedText } from "../../../core/judged-text.js";
import type { CurveAxis } from "../../../record/events.js";
import { CURVES_FILE } from "../../files.js";
import type { Curve, CurvePoint } from "../../summary/curves.js";
import { MOST_LINES } from "../../summary/trends.js";
import { counted, grouped } from "../../words.js";
import { Limited } from "../limited.js";
import { Badge, Fold, Headings, type RunProps, Section } from "../parts.js";
import { numberAxis } from "./axes.js";
import { XyPlot } from "./xy-plot.js";

const MOST_LISTED = 50;

export function Curves({ run: { curves } }: RunProps): VNode | null {
  const { all, leftOut } = curves;
  if (all.length + leftOut === 0) return null;
  const listed = all.filter(({ points }) => points.count <= MOST_LISTED);
  const more = (what: string): VNode => <p class="note">{`${what} did not fit. See ${CURVES_FILE}.`}</p>;
  return (
    <Section id="curves" title="Curves">
      <Limited items={byKind(all)} kilobytes={180} each={plot} rest={(rest) => more(counted(rest, "more plot"))} />
      {leftOut > 0 && more(`${counted(leftOut, "point")} of further curves`)}
      {listed.length < all.length && (
        <p class="note">
          {all.some(({ points }) => points.thinned) &&
            "A long curve shows the lowest, the highest and a failed point of each run of neighbours. "}
          Every point is in {CURVES_FILE}.
        </p>
      )}
    </Section>
  );
}

/** The points of the curves that are short enough to list. */
export function CurvePoints({ run }: RunProps): VNode | null {
  const listed = run.curves.all.filter(({ points }) => points.count <= MOST_LISTED);
  if (listed.length === 0) return null;
  return (
    <Section id="points" title="Points of the curves">
      <Limited
        items={listed}
        kilobytes={60}
        each={pointsTable}
        rest={(rest) => <p class="note">{`${counted(rest, "more curve")} did not fit. See ${CURVES_FILE}.`}</p>}
      />
    </Section>
  );
}

/** Curves are of one kind if their axes have the same units or, without a unit, the same label. */
function byKind(curves: readonly Curve[]): Curve[][] {
  const plots: Curve[][] = [];
  const kind = ({ x, y }: Curve): string => `${x.unit || x.label}\0${y.unit || y.label}`;
  for (const curve of curves) {
    const shared = plots.find((each) => each.length < MOST_LINES && each.every((other) => kind(other) === kind(curve)));
    if (shared) shared.push(curve);
    else plots.push([curve]);
  }
  return plots;
}

function axisText(axes: readonly CurveAxis[]): string {
  const labels = [...new Set(axes.map(({ label }) => label))].join(", ");
  return axes[0]?.unit ? `${labels} in ${axes[0].unit}` : labels;
}

function plot(curves: readonly Curve[]): VNode {
  const points = curves.flatMap((curve) => curve.points.samples);
  const envelopes = curves.flatMap(({ envelope }) => (envelope ? [envelope] : []));
  const rows = envelopes.flat();
  const sum = (key: "count" | "failed" | "missing"): number => curves.reduce((all, each) => all + each.points[key], 0);
  const x = numberAxis({
    values: points.map((point) => point.x),
    near: rows.map((row) => row[0]),
    decimals: curves[0]?.x.decimals,
    direction: "across",
  });
  const y = numberAxis({
    values: points.flatMap((point) => point.y),
    near: [
      ...points.flatMap(({ min, max }) => [min, max]),
      ...rows.flatMap((row) => (x.shows(row[0]) ? row.slice(1) : [])),
    ],
    decimals: curves[0]?.y.decimals,
    direction: "up",
  });
  const finding = [
    counted(sum("count"), "point"),
    envelopes.length > 0 && `${sum("failed") > 0 ? grouped(sum("failed")) : "none"} failed`,
    sum("missing") > 0 && `${grouped(sum("missing"))} with no value`,
    points.some(({ min, max }) => [min, max].some((bound) => bound !== undefined && !y.shows(bound))) &&
      "a limit is off the scale",
  ];
  const nameOf = (curve: Curve): string => {
    const namesakes = curves.filter(({ name }) => name === curve.name);
    const name = namesakes.length > 1 ? `${curve.name} (part ${namesakes.indexOf(curve) + 1})` : curve.name;
    return curve.points.failed > 0 ? `${name}: ${grouped(curve.points.failed)} failed` : name;
  };
  const heading = (curves.length === 1 && curves[0]?.name) || counted(curves.length, "curve");
  const yText = axisText(curves.map((curve) => curve.y));
  // The axis of a computed value is named after its curve.
  const beside = curves.every(({ y }) => y.label === heading) ? yText.slice(heading.length).trim() : yText;
  return (
    <XyPlot
      title={
        <>
          <b>{heading}</b> {beside}
        </>
      }
      finding={finding.filter(Boolean).join(" · ")}
      x={x}
      y={y}
      xLabel={axisText(curves.map((curve) => curve.x))}
      lines={curves.map((curve) => ({ name: curves.length > 1 ? nameOf(curve) : "", points: curve.points.samples }))}
      envelopes={envelopes}
      limitName="the envelope"
    />
  );
}

function pointsTable({ name, x, y, envelope, points }: Curve): VNode {
  const row = (point: CurvePoint): VNode => {
    const { min, max } = point;
    const limit = { min, max };
    // A bound between two rows is computed, and is shortened only as far as the value stays on its side.
    const bound = (value: number | undefined): string =>
      value === undefined ? "–" : judgedText(value, { ...y, decimals: null, channel: null, limit: { y: point.y } });
    return (
      <tr class={point.failed ? "fail" : undefined}>
        <td class="n">
          {x.decimals === null ? judgedText(point.x, { ...x, channel: null, limit: {} }) : formatValue(point.x, x)}
        </td>
        <td class="n">
          <b>{judgedText(point.y, { ...y, channel: null, limit })}</b>
        </td>
        {envelope && [min, max].map((value) => <td class="n">{bound(value)}</td>)}
        {envelope && <td class="n">{point.judged && <Badge status={point.failed ? "fail" : "pass"} />}</td>}
      </tr>
    );
  };
  return (
    <Fold summary={`${name}: ${counted(points.count, "point")}`} printed>
      <div class="scroll">
        <table class="points">
          <Headings headings={[`${x.label}>`, `${y.label}>`, ...(envelope ? ["Min>", "Max>", "Result>"] : [])]} />
          <tbody>{points.samples.map(row)}</tbody>
        </table>
      </div>
    </Fold>
  );
}
