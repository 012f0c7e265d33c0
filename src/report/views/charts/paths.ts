// Paths are drawn in whole units, which keeps them short, and are stretched to the size of their plot.
import { curveLinear, curveStepAfter, line } from "d3-shape";
import type { Span } from "../../summary/spans.js";
import type { Trace } from "../../summary/trace.js";
import type { Axis } from "./axes.js";

/** Units to a percent. */
const X_UNITS = 25;
const Y_UNITS = 9;

export const VIEW_BOX = `0 0 ${100 * X_UNITS} ${100 * Y_UNITS}`;

/** In units. Null lifts the pen. */
export type Place = [across: number, down: number] | null;

export function across(percent: number): number {
  return Math.round(percent * X_UNITS);
}

export function down(percent: number): number {
  return Math.round(percent * Y_UNITS);
}

export function horizontal(left: number, width: number, top: number): string {
  return `M${across(left)},${down(top)}h${across(width)}`;
}

export function vertical(left: number): string {
  return `M${across(left)},0V${down(100)}`;
}

/** With "steps", each value holds until the next. */
export function pathThrough(places: readonly Place[], shape: "line" | "steps" = "line"): string {
  const draw = line<Place>(
    (place) => place?.[0] ?? 0,
    (place) => place?.[1] ?? 0,
  );
  return draw.curve(shape === "steps" ? curveStepAfter : curveLinear).defined((place) => place !== null)(places) ?? "";
}

/** The line stops wherever readings do not support it, so that it shows nothing that was not measured. */
export function placesOf(trace: Trace, gaps: readonly Span[], x: Axis, y: Axis): Place[] {
  const breaks = gaps.map(({ fromT, t }) => (fromT + t) / 2).sort((a, b) => b - a);
  const places: Place[] = [];
  for (const { t, value, broken } of trace.points()) {
    for (; (breaks.at(-1) ?? t) < t; breaks.pop()) places.push(null);
    const height = down(y.at(value));
    // Of a level stretch, only the ends are needed.
    if (places.at(-1)?.[1] === height && places.at(-2)?.[1] === height) places.pop();
    places.push([across(x.at(t)), height]);
    if (broken) places.push(null);
  }
  return places;
}

/** The ends of each piece of a line, as dots. A piece may be one reading, or too short to see. */
export function endDots(path: string): string {
  const pieces = path
    .split("M")
    .slice(1)
    .map((piece) => piece.replace("Z", "").split("L"));
  const ends = new Set(pieces.flatMap((places) => [places[0], places.at(-1)]));
  return [...ends].map((place) => `M${place}h0`).join("");
}
