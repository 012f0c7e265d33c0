import type { VNode } from "preact";
import type { Axis } from "./axes.js";

/** The border of a plot, and the labels of its axes. */
export function Frame({ x, y }: { x: Axis; y: Axis }): VNode {
  return (
    <>
      <rect class="frame" width="100%" height="100%" />
      {y.ticks.map(({ at, label }) => (
        <text class="y" x="-6" y={`${at}%`} dy="4">
          {label}
        </text>
      ))}
      {x.ticks.map(({ at, label }, index) => (
        <>
          <line class="frame tick" x1={`${at}%`} x2={`${at}%`} y1="100%" y2="103%" />
          <text class={index % 2 && x.ticks.length > 5 ? "odd" : undefined} x={`${at}%`} y="100%" dy="16">
            {label}
          </text>
        </>
      ))}
    </>
  );
}
