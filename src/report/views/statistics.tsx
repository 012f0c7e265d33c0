import type { VNode } from "preact";
import { formatValue } from "../../core/channel.js";
import { formatDuration } from "../../core/duration.js";
import { isDense } from "../../core/integral.js";
import type { GapEvent } from "../../record/events.js";
import { RESULT_FILE } from "../../record/result.js";
import { carriesPower } from "../kinds.js";
import { clip } from "../summary/capped.js";
import { grouped, meanText } from "../words.js";
import { type RunProps, Section, Table, When } from "./parts.js";

const CAUSES: Record<GapEvent["cause"], string> = {
  link: "The instrument did not answer",
  stall: "The runner stood still or was gone",
  resume: "The run was broken off, and resumed",
};

const UNKNOWN = "not measured";

function total(hours: number | null, unit: string): string {
  return hours === null ? UNKNOWN : `${Number(hours.toPrecision(4))} ${unit}`;
}

export function Statistics({ run }: RunProps): VNode | null {
  const channels = run.devices.flatMap((device) => device.measured.filter((channel) => !device.isTotal(channel)));
  const supplies = run.devices
    .filter(({ info, readings }) => carriesPower(info.kind) && readings > 0)
    .map(({ info, charge, energy }) => ({ info, charge: charge.hours(run.lastT), energy: energy.hours(run.lastT) }));
  if (channels.length === 0) return null;
  const unknown = [...channels.map(({ mean }) => mean), ...supplies.flatMap(({ charge, energy }) => [charge, energy])];
  return (
    <Section id="statistics" title="Statistics" folded={run.end !== undefined}>
      <Table
        headings={["Channel", "Readings>", "Min>", "Mean>", "Max>"]}
        items={channels}
        kilobytes={30}
        inFull={RESULT_FILE}
        row={({ name, info, statistic, mean }) => (
          <tr>
            <td>{clip(name)}</td>
            <td class="n">{grouped(statistic.count)}</td>
            <td class="n">{formatValue(statistic.min, info)}</td>
            <td class="n">{mean === null ? UNKNOWN : meanText(mean, info)}</td>
            <td class="n">{formatValue(statistic.max, info)}</td>
          </tr>
        )}
      />
      {supplies.length > 0 && (
        <Table
          headings={["Instrument", "Charge>", "Energy>"]}
          items={supplies}
          kilobytes={10}
          inFull={RESULT_FILE}
          row={({ info, charge, energy }) => (
            <tr>
              <td>{`${clip(info.name)} ${info.kind === "supply" ? "delivered" : "drew"}`}</td>
              <td class="n">{total(charge, "Ah")}</td>
              <td class="n">{total(energy, "Wh")}</td>
            </tr>
          )}
        />
      )}
      <p class="note">
        Over every reading of the run, with outputs on or off.
        {run.devices.some(({ info }) => !isDense(info.sampleMs)) &&
          " Where readings are far apart, a mean weighs each by the time that it stands for."}
        {supplies.length > 0 && " Charge and energy are summed between readings, and leave out any gap."}
        {unknown.includes(null) &&
          ` Where a figure is "${UNKNOWN}", the readings are too few to support one. A shorter "sample" in the plan gives more.`}
      </p>
    </Section>
  );
}

export function Gaps({ run }: RunProps): VNode | null {
  if (run.gaps.total === 0) return null;
  return (
    <Section id="gaps" title="Gaps">
      <Table
        headings={["Instrument", "Cause", "Length>", "From>"]}
        items={run.gaps.items.toSorted((a, b) => a.fromT - b.fromT)}
        total={run.gaps.total}
        kilobytes={20}
        row={({ device, cause, fromT, t, recovered }) => (
          <tr>
            <td>{clip(device ?? "All")}</td>
            <td>
              {CAUSES[cause]}
              {!recovered && <b>; the run broke off in this gap</b>}
            </td>
            <td class="n">{formatDuration(t - fromT)}</td>
            <When run={run} t={fromT} />
          </tr>
        )}
      />
      <p class="note">Nothing was measured or watched on these instruments during a gap.</p>
    </Section>
  );
}
