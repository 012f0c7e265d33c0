import { scaleLinear } from "d3-scale";
import { tidy } from "../../../core/decimal.js";
import type { ChannelSummary } from "../../summary/channel.js";
import { joined, type Span } from "../../summary/spans.js";

export interface Axis {
  /** Where a value lies, in percent from the left or from the top. */
  at(value: number): number;
  ticks: { at: number; label: string }[];
}

export interface TimeAxis extends Axis {
  /** Spans as they can be drawn: joined where they would touch, and none too thin to see. */
  boxes(spans: readonly Span[], leastWidth?: number): { left: number; width: number }[];
}

const TIME_UNITS = [
  { name: "d", sizeMs: 86_400_000, fromMs: 5 * 86_400_000 },
  { name: "h", sizeMs: 3_600_000, fromMs: 4 * 3_600_000 },
  { name: "min", sizeMs: 60_000, fromMs: 5 * 60_000 },
];

/** A limit or set point further from the readings than this many times their size would squash them flat. */
const REACH = 2;

/** In percent. Browsers draw badly with huge coordinates. */
const FAR_OFF = 1000;

function rounded(percent: number): number {
  return Math.round(percent * 100) / 100;
}

/** From the start of the run to `endT`. Every chart of a run shares it. */
export function timeAxis(endT: number): TimeAxis {
  const lengthMs = Math.max(endT, 1);
  const { name, sizeMs } = TIME_UNITS.find(({ fromMs }) => lengthMs >= fromMs) ?? { name: "s", sizeMs: 1000 };
  const at = (t: number): number => rounded((t / lengthMs) * 100);
  const ticks = scaleLinear([0, lengthMs / sizeMs], [0, 100]).ticks(7);
  return {
    at,
    ticks: ticks.map((tick) => ({ at: at(tick * sizeMs), label: `${tick} ${name}` })),
    boxes: (spans, leastWidth = 0.2) =>
      joined(spans, (lengthMs * leastWidth) / 100).map(({ fromT, t }) => {
        const width = Math.max(at(t - fromT), leastWidth);
        return { left: rounded(Math.min(Math.max(0, at((fromT + t) / 2) - width / 2), 100 - width)), width };
      }),
  };
}

export interface ValueAxis extends Axis {
  shows(value: number): boolean;
}

/** Covers every reading and judged value, and the limits and set points that lie near them. */
export function valueAxis(channel: ChannelSummary, setPoint: ChannelSummary | undefined): ValueAxis {
  const judged = [...channel.passes.points(), ...channel.failures.points()].map(({ value }) => value);
  return numberAxis({
    values: [channel.statistic.min, channel.statistic.max, ...judged],
    near: [...channel.bands.values(), setPoint?.statistic].flatMap((each) => [each?.min, each?.max]),
    decimals: channel.info.decimals,
    direction: "up",
  });
}

interface Numbers {
  /** It covers all of these, */
  values: readonly (number | null | undefined)[];
  /** and those of these that lie near them. */
  near?: readonly (number | null | undefined)[];
  decimals: number | null | undefined;
  direction: "up" | "across";
  /** Only whole numbers get a tick. */
  whole?: boolean;
}

export function numberAxis({ values, near = [], decimals, direction, whole }: Numbers): ValueAxis {
  const known = values.filter((value) => typeof value === "number");
  const [least, most] = known.length > 0 ? [Math.min(...known), Math.max(...known)] : [0, 0];
  const size = Math.max(Math.abs(least), Math.abs(most));
  const reach = size === 0 ? Number.MAX_VALUE : REACH * size;
  const shown = near.filter(
    (value): value is number => typeof value === "number" && value >= least - reach && value <= most + reach,
  );
  const low = Math.min(least, ...shown);
  const high = Math.max(most, ...shown);
  const finest = typeof decimals === "number" ? 2 * 10 ** -decimals : low === high ? size * 0.05 || 1 : 0;
  const padding = Math.max((high - low) * (direction === "up" ? 0.08 : 0.04), finest, size * 1e-9);
  const scale = scaleLinear([low - padding, high + padding], direction === "up" ? [100, 0] : [0, 100]);
  const ticks = scale.ticks(direction === "up" ? 4 : 7).filter((tick) => !whole || Number.isInteger(tick));
  const places = Math.max(0, ...ticks.map((tick) => String(tidy(tick)).split(".")[1]?.length ?? 0));
  const exponential = size >= 1e7 || (size > 0 && size < 1e-4);
  const label = (tick: number): string => (exponential ? tick.toExponential() : tick.toFixed(places));
  return {
    at: (value) => rounded(Math.min(FAR_OFF, Math.max(-FAR_OFF, scale(value)))),
    shows: (value) => value >= low && value <= high,
    ticks: ticks.map((tick) => ({ at: rounded(scale(tick)), label: label(tick) })),
  };
}
