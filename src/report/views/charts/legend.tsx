import type { VNode } from "preact";
import type { ChannelSummary } from "../../summary/channel.js";
import type { DeviceSummary } from "../../summary/device.js";
import type { RunProps } from "../parts.js";

const SHAPES = [
  "M-2.5,0a2.5,2.5 0 1 0 5,0a2.5,2.5 0 1 0-5,0",
  "M-2.5,-2.5h5v5h-5z",
  "M0,-3.5l3.2,6h-6.4z",
  "M0,-3.5l3.5,3.5l-3.5,3.5l-3.5,-3.5z",
];
/** For the lines of an X-Y plot: filled, then hollow, and a speck for points that have no line. */
const LINE_MARKS = [...SHAPES, ...SHAPES, "M-.7,-.7h1.4v1.4h-1.4z"];

/** The patterns and marks that charts refer to. Each differs in shape, so that they survive a print in grey. */
export function Symbols(): VNode {
  return (
    <svg class="symbols" aria-hidden="true">
      <defs>
        <pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse">
          <path d="M0,0h6v6h-6z" fill="#eceef1" />
          <path d="M-1,1l2,-2M0,6l6,-6M5,7l2,-2" stroke="#7b8491" />
        </pattern>
        <pattern id="dots" width="6" height="6" patternUnits="userSpaceOnUse">
          <path d="M0,0h6v6h-6z" fill="#fff3d6" />
          <circle cx="3" cy="3" r="0.8" fill="#c98a0b" />
        </pattern>
        <circle id="passed" r="3" fill="#fff" stroke="#17692f" stroke-width="1.5" />
        <path id="failed" d="M-5,-5l10,10M5,-5l-10,10" stroke="#b3261e" stroke-width="2.5" />
        <path id="failed-here" d="M-4,0h8l-4,7z" fill="#b3261e" />
        {LINE_MARKS.map((shape, index) => (
          <path id={`mark${index}`} d={shape} fill={index < 4 ? "currentColor" : "#fff"} stroke="currentColor" />
        ))}
      </defs>
    </svg>
  );
}

/** Explains only what this run's charts hold. */
export function Legend({ run }: RunProps): VNode {
  const anyDevice = (has: (device: DeviceSummary) => boolean): boolean => run.devices.some(has);
  const anyChannel = (has: (channel: ChannelSummary, device: DeviceSummary) => boolean): boolean =>
    anyDevice((device) => device.measured.some((channel) => has(channel, device)));
  const entries: [boolean, string, VNode][] = [
    [true, "Reading", <path class="trace" d="M0,7h24" />],
    [anyChannel((channel, device) => !!device.setPointOf(channel)), "Set point", <path class="set" d="M0,7h24" />],
    [
      anyChannel(({ bands }) => bands.size > 0),
      "Within limits",
      <>
        <path class="band" d="M0,1h24v12h-24z" />
        <path class="limit" d="M0,1h24M0,13h24" />
      </>,
    ],
    [anyChannel(({ passes }) => passes.points().length > 0), "Passed check", <use href="#passed" x="12" y="7" />],
    [
      run.checks.tally.failed > 0,
      "Failure: time, value",
      <>
        <path class="failure" d="M4,0v14" />
        <use href="#failed-here" x="4" />
        <use href="#failed" x="17" y="7" />
      </>,
    ],
    [
      anyDevice(({ constantCurrent }) => constantCurrent.all.length > 0),
      "Constant current (CC)",
      <rect class="cc" width="24" height="14" />,
    ],
    [run.gaps.total > 0, "Gap", <rect class="gap" width="24" height="14" />],
  ];
  return (
    <div class="legend">
      {entries
        .filter(([present]) => present)
        .map(([, label, sample]) => (
          <span>
            <svg aria-hidden="true">{sample}</svg>
            {label}
          </span>
        ))}
    </div>
  );
}
