// What a run recorded without judging it: measurements, and the tables that it played.
import type { VNode } from "preact";
import { formatDuration } from "../../core/duration.js";
import type { MeasureEvent } from "../../record/events.js";
import { MEASUREMENTS_FILE } from "../files.js";
import { clip } from "../summary/capped.js";
import type { MeasurementGroup } from "../summary/measurements.js";
import { isSwept } from "../summary/rounds.js";
import { counted, grouped, meanText, skippedText, takenText } from "../words.js";
import { MOST_UNFOLDED, Rounds, type RunProps, Section, Small, Table, When } from "./parts.js";

const HEADINGS = ["Measurement", "Value>", "Time>"];

export function Measurements({ run }: RunProps): VNode | null {
  const { count, groups, ungrouped } = run.measurements;
  if (count === 0) return null;
  return (
    <Section id="measurements" title="Measurements">
      <p class="note">These values were recorded, and not judged.</p>
      <Table
        class="measurements"
        headings={HEADINGS}
        items={groups}
        kilobytes={100}
        inFull={MEASUREMENTS_FILE}
        row={(group) => <Group run={run} group={group} />}
      />
      {ungrouped > 0 && (
        <p class="note">{`${counted(ungrouped, "further measurement")} under other names. See ${MEASUREMENTS_FILE}.`}</p>
      )}
    </Section>
  );
}

function origin({ section, channel, name, step }: MeasureEvent): (string | false | null)[] {
  return [section.join(" › "), channel !== name && channel, `step ${step}`];
}

function Single({ run, row, brief }: RunProps & { row: MeasureEvent; brief: boolean }): VNode {
  return (
    <tr>
      <td>
        {brief ? (row.round ?? row.name) : row.name}
        <Small parts={[...(brief ? [] : [...origin(row), row.round]), row.detail]} />
      </td>
      <td class={typeof row.value === "number" ? "n" : "n words"}>
        <b>{takenText(row.value, row)}</b>
      </td>
      <When run={run} t={row.t} />
    </tr>
  );
}

function Group({ run, group: { first, rows, values } }: RunProps & { group: MeasurementGroup }): VNode {
  const folded = rows.total > MOST_UNFOLDED;
  const singles = rows.items.map((row) => <Single run={run} row={row} brief={folded} />);
  if (!folded) return <>{singles}</>;
  const missing = values.count > 0 ? rows.total - values.count : 0;
  return (
    <>
      <tr>
        <td>
          {first.name}
          <div>
            <b>{counted(rows.total, "time")}</b>
            {missing > 0 && `, ${grouped(missing)} with no value`}
          </div>
          <Small parts={origin(first)} />
        </td>
        <td class="n">
          {values.count > 0 && (
            <>
              <div>min {takenText(values.min, first)}</div>
              <div>mean {meanText(values.mean(first.decimals), first)}</div>
              <div>max {takenText(values.max, first)}</div>
            </>
          )}
        </td>
        <When run={run} t={first.t} />
      </tr>
      {rows.total === singles.length && (
        <Rounds columns={HEADINGS.length} count={rows.total} printed={isSwept(first.round) || values.count === 0}>
          {singles}
        </Rounds>
      )}
    </>
  );
}

export function Played({ run }: RunProps): VNode | null {
  const { items, total } = run.played;
  if (total === 0) return null;
  return (
    <Section id="played" title="Played tables">
      <Table
        headings={["Table", "Rows>", "Skipped", "Length>", "From>"]}
        items={items}
        total={total}
        kilobytes={15}
        row={(played) => (
          <tr>
            <td>
              {clip(played.table ?? "A list in the plan")}
              <Small parts={[`on ${clip(played.device)}`, `step ${played.step}`, played.round && clip(played.round)]} />
            </td>
            <td class="n">{grouped(played.rows)}</td>
            <td>{played.skipped > 0 ? <b>{skippedText(played)}</b> : "none"}</td>
            <td class="n">{formatDuration(played.t - played.fromT)}</td>
            <When run={run} t={played.fromT} />
          </tr>
        )}
      />
      {run.skippedRows > 0 && (
        <p class="note">A skipped row was never sent, because the line was too slow to keep to the table's times.</p>
      )}
    </Section>
  );
}
