import type { VNode } from "preact";
import { count } from "../../core/text.js";
import type { CurveAxis } from "../../record/events.js";
import type { Overlay } from "../lot.js";
import { type Axis, axisOf, Columns, Rows } from "./axis.js";
import type { Links } from "./links.js";
import { short } from "./words.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [60, 920, 22, 262];
/** For all the curves of a page together. */
const MOST_LINKED_POINTS = 25_000;
const MOST_STROKES = 25_000;

export function Overlays({ overlays, links }: { overlays: readonly Overlay[]; links: Links }): VNode | null {
  const drawn = overlays.filter((overlay) => overlay.some(({ curve }) => curve.points.length > 0));
  if (drawn.length === 0) return null;
  return (
    <section id="curves">
      <h2>Curves</h2>
      {drawn.map((overlay) => {
        const [{ curve, run }] = overlay;
        const failed = overlay.filter((each) => each.curve.failed).length;
        const hasVariants = drawn.some((other) => other !== overlay && other[0].curve.name === curve.name);
        return (
          <div class="block">
            <h3>{short(curve.name)}</h3>
            <p class="note">
              {count(new Set(overlay.map((each) => each.run)).size, "unit")}
              {curve.envelope && `; ${failed} outside the envelope, in red`}.
              {hasVariants &&
                ` The envelope, the axes or the plan changed within the lot. These are of ${short(run.plan)} ${short(run.planVersion ?? "")}, from ${run.startedAt.slice(0, 10)}.`}
            </p>
            <Curves overlay={overlay} links={links} share={1 / drawn.length} />
          </div>
        );
      })}
    </section>
  );
}

function Curves({ overlay, links, share }: { overlay: Overlay; links: Links; share: number }): VNode {
  const [{ curve: first }] = overlay;
  const { envelope = [] } = first;
  function* coordinates(which: 0 | 1): Generator<number | null> {
    for (const { curve } of overlay)
      for (let at = which; at < curve.points.length; at += 2) yield curve.points[at] ?? null;
    for (const [x, min, max] of envelope) yield* which === 0 ? [x] : [min, max];
  }
  const x = axisOf(coordinates(0), LEFT, RIGHT, 8, 0.02);
  const y = axisOf(coordinates(1), BOTTOM, TOP, 5);
  const bound = (which: 1 | 2): string =>
    envelope
      .map((row, index) => {
        const value = row[which];
        return value === null
          ? ""
          : `${(envelope[index - 1]?.[which] ?? null) === null ? "M" : "L"}${x.at(row[0])} ${y.at(value)}`;
      })
      .join("");
  // A link weighs about as much as fifteen points.
  const weight = overlay.reduce((sum, { curve }) => sum + curve.points.length / 2 + 15, 0);
  const layers = [false, true].map((failed) => overlay.filter(({ curve }) => (curve.failed ?? false) === failed));
  return (
    <svg viewBox="0 0 940 296" aria-label="Curves of all units">
      <text class="caption" x={LEFT} y="12">
        {axisText(first.y)}
      </text>
      <Rows axis={y} left={LEFT} right={RIGHT} />
      <path class="edge" d={`M${LEFT} ${BOTTOM}H${RIGHT}`} />
      <Columns axis={x} y={BOTTOM} />
      <text class="caption to-left" x={RIGHT} y="292">
        {axisText(first.x)}
      </text>
      {layers.map((layer, failed) => {
        const kind = failed ? "curve failed" : "curve";
        const all = layer.map(({ curve }) => curve.points);
        if (weight > MOST_LINKED_POINTS * share)
          return <path class={kind} d={strokes(all, x, y, (MOST_STROKES * share) / 2)} />;
        return layer.map(({ run, curve: { points } }) => (
          <a href={links.to(run)}>
            <title>{short(run.dut ?? "no serial", 40)}</title>
            <path class={kind} d={`M${points.map((value, at) => (at % 2 ? y : x).at(value)).join(" ")}h0`} />
          </a>
        ));
      })}
      <path class="spec" d={bound(1) + bound(2)} />
    </svg>
  );
}

function axisText({ label, unit }: CurveAxis): string {
  return short(unit ? `${label} (${unit})` : label, 80);
}

/** Every curve, on a grid that is coarse enough for most of their strokes to coincide. */
function strokes(curves: readonly number[][], x: Axis, y: Axis, most: number): string {
  for (let grid = 1; ; grid++) {
    const snapped = (position: number): number => Math.round(position / grid) * grid;
    const found = new Set<string>();
    for (const points of curves) {
      let from = "";
      for (let at = 0; at < points.length; at += 2) {
        const to = `${snapped(x.at(points[at] ?? 0))} ${snapped(y.at(points[at + 1] ?? 0))}`;
        if (to !== from) found.add(`M${from || to} ${to}`);
        from = to;
      }
      if (found.size > most && grid < 12) break;
    }
    if (found.size <= most || grid === 12) return [...found].join("");
  }
}
