// One channel over time. Positions are percentages, so that a chart fits any width while its text keeps its size.

import type { ComponentChildren, VNode } from "preact";
import { formatValue } from "../../../core/channel.js";
import { isDense } from "../../../core/integral.js";
import { clip } from "../../summary/capped.js";
import type { Band, ChannelSummary } from "../../summary/channel.js";
import type { DeviceSummary } from "../../summary/device.js";
import type { Span } from "../../summary/spans.js";
import type { Point } from "../../summary/trace.js";
import { type TimeAxis, type ValueAxis, valueAxis } from "./axes.js";
import { Frame } from "./frame.js";
import { across, down, endDots, horizontal, pathThrough, placesOf, VIEW_BOX, vertical } from "./paths.js";

/** The width, in percent, of a limit that applied for an instant. */
const CHECK_WIDTH = 1.4;

interface PlotProps {
  x: TimeAxis;
  device: DeviceSummary;
  channel: ChannelSummary;
  failures: readonly Span[];
  /** Where sections begin and end, in percent. */
  borders: readonly number[];
  /** Stands between the caption and the plot. */
  children: ComponentChildren;
}

export function Plot({ x, device, channel, failures, borders, children }: PlotProps): VNode {
  const setPoint = device.setPointOf(channel);
  const y = valueAxis(channel, setPoint);
  const bands = [...channel.bands.values()];
  const gaps = device.gaps.all;
  const [least, most] = [channel.statistic.min, channel.statistic.max].map((value) => formatValue(value, channel.info));
  const range =
    least === most
      ? `${isDense(device.info.sampleMs) ? "steady at" : "every reading"} ${least}`
      : `${least} to ${most}`;
  const offScale = (values: (number | undefined)[]): boolean =>
    values.some((value) => value !== undefined && Number.isFinite(value) && !y.shows(value));
  const shade = (name: string, spans: readonly Span[]): VNode[] =>
    x.boxes(spans).map(({ left, width }) => <rect class={name} x={`${left}%`} width={`${width}%`} height="100%" />);
  const path = pathThrough(placesOf(channel.trace, gaps, x, y));
  const failedAt = x
    .boxes(failures)
    .flatMap(({ left, width }) => (width > 0.5 ? [left, left + width] : [left + width / 2]));
  return (
    <figure>
      <figcaption>
        <b>{clip(channel.name)}</b> {channel.info.unit && `in ${clip(channel.info.unit)}`}
        <span>
          {range}
          {offScale(bands.flatMap(({ min, max }) => [min, max])) && " · a limit is off the scale"}
          {offScale([setPoint?.statistic.max]) &&
            ` · set point up to ${formatValue(setPoint?.statistic.max, channel.info)}, off the scale`}
        </span>
      </figcaption>
      {children}
      <svg class="plot" role="img" aria-label={`${clip(channel.name)} over time: ${range}`}>
        {shade("cc", device.constantCurrent.all)}
        {shade("gap", gaps)}
        <svg viewBox={VIEW_BOX} preserveAspectRatio="none" aria-hidden="true">
          <path class="grid" d={y.ticks.map(({ at }) => horizontal(0, 100, at)).join("")} />
          <path class="border" d={borders.map(vertical).join("")} />
          {bands.map((band) => (
            <BandShape x={x} y={y} band={band} />
          ))}
          <path class="failure" d={failedAt.map(vertical).join("")} />
          {setPoint && <path class="set" d={pathThrough(placesOf(setPoint.trace, gaps, x, y), "steps")} />}
          <path class="trace" d={path} />
          {device.sparse && <path class="dots" d={endDots(path)} />}
        </svg>
        <Frame x={x} y={y} />
        {failedAt.map((left) => (
          <use href="#failed-here" x={`${left}%`} />
        ))}
        {marks("#passed", channel.passes.points(), x, y)}
        {marks("#failed", channel.failures.points(), x, y)}
      </svg>
    </figure>
  );
}

function BandShape({ x, y, band: { min, max, spans } }: { x: TimeAxis; y: ValueAxis; band: Band }): VNode {
  const top = max === undefined ? -10 : y.at(max);
  const bottom = min === undefined ? 110 : y.at(min);
  const boxes = x.boxes(spans.all, CHECK_WIDTH);
  const areas = boxes.map(({ left, width }) => `${horizontal(left, width, top)}V${down(bottom)}H${across(left)}z`);
  const edges = boxes.map(({ left, width }) => horizontal(left, width, top) + horizontal(left, width, bottom));
  return (
    <>
      <path class="band" d={areas.join("")} />
      <path class="limit" d={edges.join("")} />
    </>
  );
}

function marks(href: string, points: readonly Point[], x: TimeAxis, y: ValueAxis): VNode[] {
  return points.map(({ t, value }) => <use href={href} x={`${x.at(t)}%`} y={`${y.at(value)}%`} />);
}
