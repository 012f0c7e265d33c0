import type { VNode } from "preact";
import { formatDuration } from "../../../core/duration.js";
import { counted } from "../../words.js";
import { Limited } from "../limited.js";
import { type RunProps, Section } from "../parts.js";
import { timeAxis } from "./axes.js";
import { Legend } from "./legend.js";
import { Plot } from "./plot.js";
import { SectionStrip, sectionLanes } from "./sections.js";

/** A chart for each measured channel, on one time axis. */
export function Charts({ run }: RunProps): VNode {
  const plots = run.devices.flatMap((device) => device.measured.map((channel) => ({ device, channel })));
  if (plots.length === 0) {
    return (
      <Section id="charts" title="Charts">
        <p>No readings were taken.</p>
      </Section>
    );
  }
  const x = timeAxis(run.lastT);
  const lanes = sectionLanes(run.steps.sections(run.stopping?.t ?? run.lastT), x);
  const borders = lanes.flat().map(({ left }) => left);
  const thinnedMs = Math.max(...plots.map(({ channel: { trace } }) => (trace.thinned ? trace.bucketMs : 0)));
  return (
    <Section id="charts" title="Charts">
      <p class="note">
        Time counts from the start of the run.
        {plots.some(({ device }) => device.sparse) &&
          " No line is drawn where the readings do not show what lay between them."}
        {thinnedMs > 0 &&
          ` Lines join the lowest and highest reading of every ${formatDuration(thinnedMs)}, so no peak is hidden. A limit or section that recurs too often to draw is shown as one span.`}
      </p>
      <Legend run={run} />
      <Limited
        items={plots}
        kilobytes={900}
        each={({ device, channel }) => (
          <Plot x={x} device={device} channel={channel} failures={run.failureTimes.all} borders={borders}>
            <SectionStrip lanes={lanes} />
          </Plot>
        )}
        rest={(leftOut) => <p class="note">{counted(leftOut, "more channel")} did not fit. See the samples files.</p>}
      />
    </Section>
  );
}
