import type { VNode } from "preact";
import { formatValue } from "../../../core/channel.js";
import { clip } from "../../summary/capped.js";
import type { DeviceSummary } from "../../summary/device.js";
import type { StateSummary } from "../../summary/state.js";
import type { Axis, TimeAxis } from "./axes.js";
import { Frame } from "./frame.js";
import { endDots, horizontal, pathThrough, placesOf, VIEW_BOX } from "./paths.js";

const PIXELS_PER_STATE = 16;
/** These lie at the bottom. */
const AT_REST = /^(off|none)$/i;

/** A state over time, as steps between the values that it took. */
export function StatePlot({ x, device, state }: { x: TimeAxis; device: DeviceSummary; state: StateSummary }): VNode {
  const words = state.seen.map((value) => clip(formatValue(value, { unit: null, decimals: null }), 7));
  const rows = [...words.keys()].sort(
    (a, b) => Number(AT_REST.test(words[a] ?? "")) - Number(AT_REST.test(words[b] ?? "")),
  );
  const at = (place: number): number => Math.round(((rows.indexOf(place) + 0.5) / rows.length) * 100);
  const y: Axis = { at, ticks: words.map((label, place) => ({ at: at(place), label })) };
  const path = pathThrough(placesOf(state.trace, device.gaps.all, x, y), "steps");
  return (
    <figure>
      <figcaption>
        <b>{clip(state.name)}</b>
      </figcaption>
      <svg
        class="plot"
        style={`height:${rows.length * PIXELS_PER_STATE}px`}
        role="img"
        aria-label={`${clip(state.name)} over time: ${words.join(", ")}`}
      >
        {x.boxes(device.gaps.all).map(({ left, width }) => (
          <rect class="gap" x={`${left}%`} width={`${width}%`} height="100%" />
        ))}
        <svg viewBox={VIEW_BOX} preserveAspectRatio="none" aria-hidden="true">
          <path class="grid" d={y.ticks.map((tick) => horizontal(0, 100, tick.at)).join("")} />
          <path class="state" d={path} />
          {device.info.sampleMs === null && <path class="dots" d={endDots(path)} />}
        </svg>
        <Frame x={x} y={y} />
      </svg>
    </figure>
  );
}
