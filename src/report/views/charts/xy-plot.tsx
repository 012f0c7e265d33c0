// Lines of Y against X, inside their limits. Lines differ in mark and dash as well as in colour.
import type { ComponentChildren, VNode } from "preact";
import type { Envelope } from "../../summary/curves.js";
import type { Axis } from "./axes.js";
import { Frame } from "./frame.js";
import { across, down, horizontal, type Place, pathThrough, VIEW_BOX, vertical } from "./paths.js";

/** On a longer line, only some points get a mark. A failed one always does. */
const MOST_MARKS = 60;
/** In percent: where the side of a band that has no bound lies. */
const ABOVE = -10;
const BELOW = 110;

export interface XyPoint {
  x: number | null;
  y: number | null;
  failed: boolean;
}

interface XyLine {
  name: string;
  points: readonly XyPoint[];
  /** Its points belong to many lines, and are not joined. */
  scattered?: boolean;
}

interface XyProps {
  title: ComponentChildren;
  /** What the plot shows, in words. */
  finding: string;
  x: Axis;
  y: Axis;
  xLabel: string;
  lines: readonly XyLine[];
  envelopes: readonly Envelope[];
  /** What the envelopes are called. */
  limitName: string;
}

export function XyPlot({ title, finding, x, y, xLabel, lines, envelopes, limitName }: XyProps): VNode {
  const failures = lines.flatMap(({ points }) => points.filter(({ failed }) => failed));
  const grid = [...y.ticks.map(({ at }) => horizontal(0, 100, at)), ...x.ticks.map(({ at }) => vertical(at))];
  const shapes = envelopes.map((envelope) => shapeOf(envelope, x, y));
  return (
    <figure class="xy">
      <figcaption>
        {title}
        <span>{finding}</span>
      </figcaption>
      <svg class="plot" role="img" aria-label={`Against ${xLabel}: ${finding}`}>
        <svg viewBox={VIEW_BOX} preserveAspectRatio="none" aria-hidden="true">
          <path class="grid" d={grid.join("")} />
          <path class="band" d={[...new Set(shapes.map(({ area }) => area))].join("")} />
          <path class="limit" d={[...new Set(shapes.map(({ edges }) => edges))].join("")} />
          {lines.map(
            ({ points, scattered }, index) =>
              !scattered && <path class={`line s${index}`} d={pathThrough(strokes(points, x, y))} />,
          )}
        </svg>
        <Frame x={x} y={y} />
        {lines.map(({ points, scattered }, index) => (
          <g class={`s${index}`}>
            {points
              .filter((_, at) => scattered || at % Math.ceil(points.length / MOST_MARKS) === 0)
              .map((point) => !point.failed && point.y !== null && mark(`#mark${index}`, point, x, y))}
          </g>
        ))}
        {failures.map((point) => mark(point.y === null ? "#failed-here" : "#failed", point, x, y))}
        <text class="name" x="50%" y="100%" dy="31">
          {xLabel}
        </text>
      </svg>
      <div class="legend">
        {lines.map(
          ({ name, scattered }, index) =>
            name && (
              <Key label={name}>
                {!scattered && <path class={`line s${index}`} d="M0,7h24" />}
                <use class={`s${index}`} href={`#mark${index}`} x="12" y="7" />
              </Key>
            ),
        )}
        {envelopes.length > 0 && (
          <Key label={`Within ${limitName}`}>
            <path class="band" d="M0,1h24v12h-24z" />
            <path class="limit" d="M0,1h24M0,13h24" />
          </Key>
        )}
        {failures.some((point) => point.y !== null) && (
          <Key label="Failed">
            <use href="#failed" x="12" y="7" />
          </Key>
        )}
        {failures.some((point) => point.y === null) && (
          <Key label="Failed, with no value">
            <use href="#failed-here" x="12" y="3" />
          </Key>
        )}
      </div>
    </figure>
  );
}

function Key({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <span>
      <svg aria-hidden="true">{children}</svg>
      {label}
    </span>
  );
}

function mark(href: string, point: XyPoint, x: Axis, y: Axis): VNode | null {
  if (point.x === null) return null;
  return <use href={href} x={`${x.at(point.x)}%`} y={`${point.y === null ? 0 : y.at(point.y)}%`} />;
}

/** The pen is lifted at a missing value, and where a sweep starts over. */
function strokes(points: readonly XyPoint[], x: Axis, y: Axis): Place[] {
  const places = points.map(
    (each): Place => (each.x === null || each.y === null ? null : [across(x.at(each.x)), down(y.at(each.y))]),
  );
  const lefts = places.flatMap((place) => (place ? [place[0]] : []));
  const width = Math.max(...lefts) - Math.min(...lefts);
  return places.flatMap((place, index) => {
    const [earlier, before] = [places[index - 2], places[index - 1]];
    if (!place || !before || !earlier) return [place];
    const step = place[0] - before[0];
    return step * (before[0] - earlier[0]) < 0 && Math.abs(step) > 0.9 * width ? [null, place] : [place];
  });
}

/** A side has a bound only between two rows that both give one. */
function shapeOf(envelope: Envelope, x: Axis, y: Axis): { area: string; edges: string } {
  const top: Place[] = [];
  const bottom: Place[] = [];
  const edges = [bottom, top].map((side, index) => {
    const edge: Place[] = [];
    for (const [at, to] of envelope.entries()) {
      const from = envelope[at - 1];
      if (!from) continue;
      const bounded = from[index + 1] !== null && to[index + 1] !== null;
      for (const row of [from, to]) {
        const open = side === top ? ABOVE : BELOW;
        const place: Place = [across(x.at(row[0])), down(bounded ? y.at(row[index + 1] ?? 0) : open)];
        if (String(side.at(-1)) === String(place)) continue;
        side.push(place);
        edge.push(bounded ? place : null);
      }
    }
    return pathThrough(edge);
  });
  const area = pathThrough([...top, ...bottom.reverse()]);
  return { area: area && `${area}z`, edges: edges.join("") };
}
