import type { VNode } from "preact";
import { formatValue } from "../../../core/channel.js";
import { formatDuration } from "../../../core/duration.js";
import { clip } from "../../summary/capped.js";
import type { ChannelSummary } from "../../summary/channel.js";
import type { DeviceSummary } from "../../summary/device.js";
import { counted } from "../../words.js";
import { Limited } from "../limited.js";
import { type RunProps, Section } from "../parts.js";
import { timeAxis } from "./axes.js";
import { Legend, Symbols } from "./legend.js";
import { Plot } from "./plot.js";
import { SectionStrip, sectionLanes } from "./sections.js";
import { StatePlot } from "./state-plot.js";

const MOST_NAMED = 20;

interface Charted {
  device: DeviceSummary;
  channel: ChannelSummary;
}

/** A flat line says no more than its value does, unless it failed, dropped out or did not follow its set point. */
function isFlat({ device, channel }: Charted): boolean {
  const whole = channel.statistic.count === device.readings;
  return whole && !channel.moved && !device.setPointOf(channel)?.moved && channel.failures.points().length === 0;
}

function flatText({ channel: { name, statistic, info } }: Charted): string {
  const values = [...new Set([statistic.min, statistic.max].map((value) => formatValue(value, info)))].join(" to ");
  return `${clip(name, 80)} at ${values}`;
}

/** Charts on one time axis. A finished run gets none of what never moved. It holds the marks of all a page's plots. */
export function Charts({ run, kilobytes = 900 }: RunProps & { kilobytes?: number }): VNode {
  const read = run.devices.flatMap((device) =>
    device.measured
      .filter((channel) => channel.used || !device.isTotal(channel))
      .map((channel) => ({ device, channel })),
  );
  const flat = run.end ? read.filter(isFlat) : [];
  // What the plan set or judged comes first.
  const matters = ({ device, channel }: Charted): number =>
    Number(channel.used || device.setPointOf(channel)?.moved === true);
  const plots = read.filter((each) => !flat.includes(each)).sort((a, b) => matters(b) - matters(a));
  const states = run.devices.flatMap((device) => device.changedStates.map((state) => ({ device, state })));
  const x = timeAxis(run.lastT);
  const lanes = sectionLanes(run.steps.sections(run.stopping?.t ?? run.lastT), x);
  const borders = lanes.flat().map(({ left }) => left);
  const thinnedMs = Math.max(...plots.map(({ channel: { trace } }) => (trace.thinned ? trace.bucketMs : 0)));
  const charts = [...plots, ...states];
  return (
    <Section id="charts" title="Charts">
      {run.devices.every(({ readings }) => readings === 0) && <p>No readings were taken.</p>}
      {charts.length > 0 && (
        <p class="note">
          Time counts from the start of the run.
          {plots.some(({ device }) => device.sparse) &&
            " No line is drawn where the readings do not show what lay between them."}
          {thinnedMs > 0 &&
            ` Lines join the lowest and highest reading of every ${formatDuration(thinnedMs)}, so no peak is hidden. A limit or section that recurs too often to draw is shown as one span.`}
        </p>
      )}
      {plots.length > 0 && <Legend run={run} />}
      <Limited
        items={charts}
        kilobytes={kilobytes}
        each={(chart) =>
          "state" in chart ? (
            <StatePlot x={x} {...chart} />
          ) : (
            <Plot x={x} {...chart} failures={run.failureTimes.all} borders={borders}>
              <SectionStrip lanes={lanes} />
            </Plot>
          )
        }
        rest={(leftOut) => <p class="note">{counted(leftOut, "more channel")} did not fit. See the samples files.</p>}
      />
      {flat.length > 0 && (
        <p class="note">
          Not charted, since their readings never moved: {flat.slice(0, MOST_NAMED).map(flatText).join("; ")}
          {flat.length > MOST_NAMED && `; and ${flat.length - MOST_NAMED} more`}.
        </p>
      )}
      <Symbols />
    </Section>
  );
}
