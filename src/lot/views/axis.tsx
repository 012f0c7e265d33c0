import { scaleLinear } from "d3-scale";
import type { VNode } from "preact";
import { extentOf } from "../groups.js";

export interface Axis {
  at(value: number): number;
  ticks: { at: number; label: string }[];
}

export function tenths(position: number): number {
  return Math.round(position * 10) / 10;
}

/** Covers `values`, with a little room at each end, from one position to the other. */
export function axisOf(values: Iterable<number | null>, from: number, to: number, ticks: number, room = 0.07): Axis {
  const { least, most } = extentOf(values);
  const padding = (most - least) * room || (least === most ? Math.abs(most) * 0.01 || 1 : 0);
  const scale = scaleLinear([least - padding, most + padding], [from, to]);
  const size = Math.max(Math.abs(least), Math.abs(most));
  const format = scale.tickFormat(ticks, size >= 1e7 || (size > 0 && size < 1e-4) ? "~e" : "f");
  return {
    at: (value) => tenths(scale(value)),
    ticks: scale.ticks(ticks).map((tick) => ({ at: tenths(scale(tick)), label: format(tick) })),
  };
}

/** Grid lines from `left` to `right`, with their values before them. */
export function Rows({ axis, left, right }: { axis: Axis; left: number; right: number }): VNode {
  return (
    <>
      <path class="rule" d={axis.ticks.map(({ at }) => `M${left} ${at}H${right}`).join("")} />
      {axis.ticks.map(({ at, label }) => (
        <text class="to-left" x={left - 5} y={tenths(at + 3.5)}>
          {label}
        </text>
      ))}
    </>
  );
}

export function Columns({ axis, y }: { axis: Axis; y: number }): VNode {
  return (
    <>
      <path class="edge" d={axis.ticks.map(({ at }) => `M${at} ${y}v4`).join("")} />
      {axis.ticks.map(({ at, label }) => (
        <text class="centred" x={at} y={y + 15}>
          {label}
        </text>
      ))}
    </>
  );
}
