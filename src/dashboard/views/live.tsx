// A run that has no stored report yet, drawn with the report's own views.
import type { VNode } from "preact";
import { formatValue } from "../../core/channel.js";
import { formatDuration } from "../../core/duration.js";
import { clip } from "../../report/summary/capped.js";
import type { DeviceSummary } from "../../report/summary/device.js";
import type { RunSummary } from "../../report/summary/run.js";
import { Charts } from "../../report/views/charts/charts.js";
import { CheckList, Checks, Failures } from "../../report/views/checks.js";
import { Cautions, Facts, Title, tallyText, VerdictBox } from "../../report/views/head.js";
import { Notes } from "../../report/views/inputs.js";
import { Badge, Fact, type RunProps, Section, Small } from "../../report/views/parts.js";
import { Gaps, Statistics } from "../../report/views/statistics.js";
import { Navigation, type NavigationProps } from "./navigation.js";
import { refreshingPage } from "./page.js";

/** `growing` is false once the journal has been silent for too long for its runner to be alive. */
export function livePage(run: RunSummary, growing: boolean, navigation: NavigationProps): Promise<string> {
  const { start, end, checks } = run;
  const state = end?.verdict ?? (growing ? "running" : "unclosed");
  const failing = state === "running" && checks.tally.failed > 0;
  const fresh = (
    <>
      <Title run={run} />
      {end && <VerdictBox run={run} end={end} />}
      {end && <p class="note">This run's report has not been written. If it does not appear, use benchseq report.</p>}
      {state === "running" && (
        <div class={failing ? "verdict fail" : "verdict running"}>
          <RunningBadge failing={failing} />
          <Progress run={run} />
        </div>
      )}
      {state === "unclosed" && <Unclosed run={run} />}
      <Facts run={run} />
      {!end && (
        <Section id="readings" title={growing ? "Readings" : "Last readings"}>
          {run.devices.map((device) => (
            <Readings run={run} device={device} growing={growing} />
          ))}
        </Section>
      )}
      <Cautions run={run} />
      <Failures run={run} />
      <Charts run={run} />
      {checks.tally.checks > checks.recent.length && (
        <Section id="latest" title="Latest checks">
          <CheckList run={run} rows={checks.recent.toReversed()} />
        </Section>
      )}
      <Checks run={run} />
      <Statistics run={run} />
      <Gaps run={run} />
      <Notes run={run} />
    </>
  );
  const title = clip(
    [failing ? "FAILING" : state.toUpperCase(), start.dut, start.plan.name].filter(Boolean).join(" · "),
  );
  return refreshingPage({ title, navigation: <Navigation {...navigation} />, fresh });
}

/** A run that goes on after a failed check can no longer pass. */
export function RunningBadge({ failing }: { failing: boolean }): VNode {
  return failing ? <b class="badge fail">✕ FAILING</b> : <Badge status="running" />;
}

/** The step that is under way, the time left, and the checks so far. */
export function Progress({ run }: RunProps): VNode {
  const { start, lastT, lostMs, stopping, steps, checks } = run;
  const { expectedMs } = start.plan;
  // The estimate leaves out how long an operator takes.
  const doneMs = lastT - lostMs - steps.askedMs(lastT);
  const current = stopping ? [] : steps.open;
  const stepsLeftMs = current.map((step) => step.t + (step.expectedMs ?? 0) - lastT);
  const allLeftMs = expectedMs === null ? 0 : Math.max(expectedMs - doneMs, ...stepsLeftMs);
  const timeLeft = allLeftMs > 0 ? `about ${rough(allLeftMs)} left` : "time left not known";
  return (
    <div>
      {stopping && <p>Switching off. {clip(stopping.reason)}</p>}
      {!stopping && current.length === 0 && <p>{steps.first.total === 0 ? "Setting up" : "Between steps"}</p>}
      {current.map((step) => {
        const leftMs = step.t + (step.expectedMs ?? 0) - lastT;
        const place = [step.section.join(" › "), `step ${step.step}`].map((text) => clip(text));
        return (
          <p>
            {clip(step.text)}
            <Small parts={[...place, leftMs > 0 && `${rough(leftMs)} left in this step`]} />
          </p>
        );
      })}
      {expectedMs !== null && <progress max={expectedMs} value={doneMs} />}
      <Small parts={[`${rough(lastT)} so far`, timeLeft]} />
      {checks.tally.failed > 0 ? (
        <b class="fail tally">✕ {tallyText(run)}</b>
      ) : (
        <Small parts={[checks.tally.checks > 0 && tallyText(run)]} />
      )}
    </div>
  );
}

function rough(durationMs: number): string {
  return formatDuration(Math.max(1, Math.round(durationMs / 1000)) * 1000);
}

function Unclosed({ run: { times, lastT } }: RunProps): VNode {
  return (
    <div class="verdict unclosed">
      <Badge status="unclosed" />
      <div>
        <p>
          Nothing has been written since {times.local(lastT)} {times.offset(lastT)}, and the run has no end.
        </p>
        <Small parts={["Its computer may be off or asleep. The outputs may still be on: check the bench."]} />
      </div>
    </div>
  );
}

export function Readings({ run, device, growing }: RunProps & { device: DeviceSummary; growing: boolean }): VNode {
  const { info, latest, lost } = device;
  return (
    <>
      <p>
        <b>{clip(info.name)}</b> {clip(info.model)}{" "}
        <span class="note">{latest ? `read at ${run.times.local(latest.t).slice(11)}` : "not read yet"}</span>{" "}
        {lost && <b class="badge error">! NOT ANSWERING</b>}
      </p>
      {latest && (
        <dl class={growing && !lost ? "readings" : "readings old"}>
          {info.channels.map((channel, index) => (
            <Fact label={clip(channel.name)}>{formatValue(latest.v[index], channel)}</Fact>
          ))}
        </dl>
      )}
    </>
  );
}
