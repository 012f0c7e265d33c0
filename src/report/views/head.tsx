// The first screen: what was tested, how it ended, and anything that a reader must not miss.
import type { VNode } from "preact";
import { formatDuration } from "../../core/duration.js";
import { capitalised } from "../../core/text.js";
import type { EndEvent, Verdict } from "../../record/events.js";
import { isSwitchedOff } from "../kinds.js";
import { clip } from "../summary/capped.js";
import type { RunSummary } from "../summary/run.js";
import { counted, grouped } from "../words.js";
import { Limited } from "./limited.js";
import { Badge, Fact, type RunProps, Small } from "./parts.js";

const NOT_RECORDED = <i>not recorded</i>;
/** The rest are under "Parameters and entries". */
const LEADING_ENTRIES = 6;
/** Entries that tell where a unit belongs. */
const BELONGING = /lot|batch|order|^wo$|job/i;

const MEANINGS: Partial<Record<Verdict, string>> = {
  error: "The test could not be carried out. This is not a pass.",
  unchecked: "The plan ran to its end and judged nothing. This is not a pass.",
  aborted: "The test was not completed. This is not a pass.",
  interrupted: "The runner died, and the record was closed afterwards. This is not a pass.",
};

export function Title({ run: { start } }: RunProps): VNode {
  const { name, version, description } = start.plan;
  return (
    <>
      {start.simulated && (
        <p class="alert simulated">
          <b>SIMULATED RUN.</b> No instrument and no unit was connected. Every value comes from a simulator.
        </p>
      )}
      <h1>
        {clip(name)} {version !== null && <span>version {clip(version, 60)}</span>}
      </h1>
      {description && <p class="description">{clip(description, 600)}</p>}
    </>
  );
}

export function tallyText({ checks: { tally }, measurements, curves }: RunSummary): string {
  const recorded = [
    measurements.count > 0 && counted(measurements.count, "measurement"),
    curves.all.length > 0 && curves.leftOut === 0 && counted(curves.all.length, "curve"),
  ];
  if (tally.checks === 0) return ["Nothing judged", ...recorded].filter(Boolean).join(" · ");
  const parts = [
    `${grouped(tally.passed)} of ${counted(tally.checks, "check")} passed`,
    tally.failed > 0 && `${grouped(tally.failed)} failed`,
    tally.marginal > 0 && `${grouped(tally.marginal)} marginal`,
    tally.retried > 0 && `${counted(tally.retried, "attempt")} retried`,
  ];
  return parts.filter(Boolean).join(" · ");
}

export function VerdictBox({ run, end }: RunProps & { end: EndEvent }): VNode {
  const supplied = run.devices.some(({ info }) => isSwitchedOff(info.kind));
  const { checks, marginal, retried } = run.checks.tally;
  const toldByReason = end.verdict === "pass" && marginal + retried === 0 && end.reason.includes(` ${checks} `);
  const unconfirmed = run.devices.filter(({ off }) => off === false).map(({ info }) => info.name);
  return (
    <>
      {end.outputsOff === false && (
        <p class="alert danger">
          <b>OUTPUT NOT CONFIRMED OFF{unconfirmed.length > 0 && `: ${clip(unconfirmed.join(", "))}`}.</b> The unit may
          have stayed powered after this run ended.
        </p>
      )}
      <div class={`verdict ${end.verdict}`}>
        <div>
          <Badge status={end.verdict} />
          {run.start.simulated && <small class="stamp">SIMULATED</small>}
        </div>
        <div>
          <p>{clip(end.reason, 1000)}</p>
          <Small parts={[MEANINGS[end.verdict]]} />
          <Small parts={[!toldByReason && tallyText(run), supplied && end.outputsOff && "Outputs confirmed off"]} />
        </div>
      </div>
    </>
  );
}

export function Facts({ run: { start, end, times } }: RunProps): VNode {
  const moment = (t: number): VNode => (
    <>
      <time dateTime={times.utc(t)}>{times.local(t)}</time>
      <Small parts={[times.offset(t), start.timezone !== "UTC" && clip(start.timezone, 60)]} />
    </>
  );
  const entries = Object.entries(start.meta).sort(([a], [b]) => Number(BELONGING.test(b)) - Number(BELONGING.test(a)));
  return (
    <dl class="facts">
      <Fact label="Unit serial number">
        {start.dut === null ? NOT_RECORDED : <b>{clip(start.dut)}</b>}
        <Small parts={[start.slot !== null && `Slot ${clip(start.slot)}`]} />
      </Fact>
      {entries.slice(0, LEADING_ENTRIES).map(([name, value]) => (
        <Fact label={labelOf(clip(name, 40))}>
          <b>{clip(value, 80)}</b>
        </Fact>
      ))}
      <Fact label="Operator">{start.operator === null ? NOT_RECORDED : clip(start.operator)}</Fact>
      <Fact label="Station">
        {clip(start.station)}
        <Small parts={[start.bench.name && clip(start.bench.name)]} />
      </Fact>
      <Fact label="Start">{moment(0)}</Fact>
      {end && <Fact label="End">{moment(end.t)}</Fact>}
      {end && <Fact label="Duration">{formatDuration(end.t)}</Fact>}
    </dl>
  );
}

/** "Work order" for workOrder or work_order. */
function labelOf(name: string): string {
  const words = name.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`).replaceAll("_", " ");
  return capitalised(words);
}

function breaks({ gaps }: RunSummary): string[] {
  const resumes = gaps.items.filter(({ cause }) => cause === "resume");
  if (resumes.length === 0) return [];
  const total = formatDuration(resumes.reduce((sum, { t, fromT }) => sum + t - fromT, 0));
  return [
    `The test had ${counted(resumes.length, "break")}, of ${total} in all. The outputs were off for some or all of that time.`,
  ];
}

/** Whatever qualifies the result. */
export function Cautions({ run }: RunProps): VNode | null {
  const { start, gaps, warnings } = run;
  const warned = (name: string): boolean => warnings.some((text) => text.includes(name) && /calibrat/i.test(text));
  const cautions = [
    ...start.devices
      .filter(({ name, calibrationOverdue }) => calibrationOverdue && !warned(name))
      .map(({ name, calibrationDue }) =>
        clip(`The calibration of ${name} is overdue: it was due on ${calibrationDue}.`),
      ),
    ...(start.resumes ? [clip(`This run continues ${start.resumes.folder}, and includes its history.`)] : []),
    ...breaks(run),
    ...(gaps.total > 0 ? [`The readings have ${counted(gaps.total, "gap")}, listed under Gaps.`] : []),

    ...warnings,
  ];
  if (cautions.length === 0) return null;
  return (
    <ul class="cautions">
      <Limited
        items={cautions}
        kilobytes={10}
        each={(text) => <li>{text}</li>}
        rest={(leftOut) => <li>{counted(leftOut, "more warning")} in the journal.</li>}
      />
    </ul>
  );
}
