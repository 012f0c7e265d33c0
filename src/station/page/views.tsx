import type { VNode } from "preact";
import { Progress, Readings, RunningBadge } from "../../dashboard/views/live.js";
import { LIVE_STYLE } from "../../dashboard/views/page.js";
import { clip } from "../../report/summary/capped.js";
import type { RunSummary } from "../../report/summary/run.js";
import { Charts } from "../../report/views/charts/charts.js";
import { Curves } from "../../report/views/charts/curves.js";
import { htmlDocument } from "../../report/views/document.js";
import { Badge, Fact } from "../../report/views/parts.js";
import { type PromptState, retestText, type SlotState, type StationState, wordFor } from "../state.js";
import { STYLE } from "./style.js";

export const SCRIPT_PATH = "/station.js";

const LONG_TEXT = 600;
const MOST_UNFOLDED = 2;

/** The Tab key goes from the scan field to the questions, and then to everything else. */
const TAB = { scan: 1, prompt: 2 };

/** What never changes. The script fills each empty element that has an id. */
export function operatorPage(state: StationState, id: string): Promise<string> {
  const { plan, simulated, slots } = state;
  const body = (
    <main data-station={id} class={slots.length > 1 ? "rack" : "single"}>
      <p id="offline" class="alert danger" role="alert" hidden>
        <b>! NO CONTACT WITH THE STATION.</b> <span id="why" /> Outputs may be on, and Stop does not work from here.
      </p>
      <header>
        <h1>
          {clip(plan)} {simulated && <b class="badge simulated">SIMULATED</b>}
        </h1>
        <div id="tally" />
      </header>
      <div class="bar">
        <form id="scanning">
          <label for="scan" id="invitation" aria-live="polite">
            {slots.length > 1 ? "Scan a slot, then its unit" : "Scan a unit"}
          </label>
          <input
            id="scan"
            tabindex={TAB.scan}
            inputmode="none"
            autocomplete="off"
            autocapitalize="off"
            spellcheck={false}
          />
          <button type="submit">Start</button>
        </form>
        <button type="button" class="stop">
          ■ {slots.length > 1 ? "Stop all" : "Stop"}
        </button>
      </div>
      <div id="notice" role="alert" />
      <p id="trouble" class="alert danger" role="alert" hidden />
      <div class="tiles">
        {slots.map((slot, index) => (
          <Tile name={slot.slot} index={index} count={slots.length} />
        ))}
      </div>
      <div id="recent" />
      <noscript>This page needs JavaScript.</noscript>
    </main>
  );
  const head = `<style>${LIVE_STYLE}${STYLE}</style>\n<script type="module" src="${SCRIPT_PATH}"></script>`;
  return htmlDocument({ title: titleOf(state), head, body });
}

export function titleOf({ plan, slots }: StationState): string {
  const [only] = slots.length === 1 ? slots : [];
  return clip([only && wordFor(only), plan].filter(Boolean).join(" · "));
}

function Tile({ name, index, count }: { name: string | null; index: number; count: number }): VNode {
  return (
    <section class="tile" data-slot={name} aria-label={name === null ? "The unit" : `Slot ${name}`}>
      <div class="now">
        <div id={`head-${index}`} role="status" />
        {count > 1 && (
          <div class="buttons">
            <button type="button" class="load">
              Load {name}
            </button>
            <button type="button" class="stop">
              ■ Stop {name}
            </button>
          </div>
        )}
        <div id={`prompt-${index}`} aria-live="assertive" />
        <div id={`live-${index}`} class="live running" />
      </div>
      <details class="fold" data-curves={index} open={count <= MOST_UNFOLDED}>
        <summary>Curves</summary>
        <div id={`curves-${index}`} />
      </details>
    </section>
  );
}

export function Head(shown: SlotState): VNode {
  const { slot, dut, state, verdict, reason, failing, retest, unsafe, problem } = shown;
  const busy = state !== "idle";
  const tone = unsafe || failing ? "fail" : busy ? "running" : (verdict ?? (problem ? "cautions" : "ready"));
  let badge = <b class="badge">{`${unsafe || problem ? "!" : "○"} ${wordFor(shown)}`}</b>;
  if (!unsafe && busy) badge = <RunningBadge failing={failing} />;
  if (!unsafe && verdict) badge = <Badge status={verdict} />;
  return (
    <div class={`head ${tone} ${busy ? "busy" : "idle"}`}>
      <h2>{[slot, dut].flatMap((text) => (text === null ? [] : clip(text))).join(" · ") || "No unit"}</h2>
      {badge}
      {unsafe && <p class="urgent">An output may be on. Switch it off by hand.</p>}
      {retest && <p>↻ {retestText(retest)}</p>}
      {reason && <p>{clip(reason, LONG_TEXT)}</p>}
      {problem && <p class="urgent">! {clip(problem, LONG_TEXT)}</p>}
    </div>
  );
}

export function Prompt({ prompt }: SlotState): VNode | null {
  if (!prompt) return null;
  const { id, text, type, unit, image, problem } = prompt;
  const typed = type === "text" || type === "number";
  return (
    <div class="prompt" data-prompt={id}>
      <p id={`question-${id}`}>{text}</p>
      {image && <img src={`/pictures/${id}`} alt={image} />}
      {problem && <p class="problem">! {clip(problem, LONG_TEXT)}</p>}
      <fieldset class="buttons" aria-labelledby={`question-${id}`}>
        {typed && (
          <input
            tabindex={TAB.prompt}
            aria-labelledby={`question-${id}`}
            inputmode={type === "number" ? "decimal" : "text"}
            placeholder={prompt.default}
            autocomplete="off"
          />
        )}
        {unit && <span>{unit}</span>}
        {buttonsOf(prompt).map(([label, answer]) => (
          <button type="button" tabindex={TAB.prompt} data-answer={answer}>
            {label}
          </button>
        ))}
      </fieldset>
    </div>
  );
}

function buttonsOf({ type, choices = [] }: PromptState): [label: string, answer?: string][] {
  if (type === "choice") return choices.map((choice) => [choice, choice]);
  if (type !== "yesNo") return [["OK"]];
  return [
    ["Yes", "yes"],
    ["No", "no"],
  ];
}

export function Live({ run, running }: { run: RunSummary | undefined; running: boolean }): VNode | null {
  if (!run || !running) return null;
  const read = run.devices.filter(({ info }) => info.channels.length > 0);
  return (
    <>
      <Progress run={run} />
      {read.map((device) => (
        <Readings run={run} device={device} growing />
      ))}
    </>
  );
}

export function Plots({ run }: { run: RunSummary | undefined }): VNode {
  if (!run) return <p class="note">They appear once a unit runs.</p>;
  return (
    <>
      <Curves run={run} />
      <Charts run={run} kilobytes={150} />
    </>
  );
}

export function Notice({ notice }: StationState): VNode | null {
  return notice === null ? null : <p class="alert danger">✕ {clip(notice, LONG_TEXT)}</p>;
}

export function Tally({ shift }: StationState): VNode {
  const { passed, total, percent } = shift.yield;
  const share = (figure: number | null): string => (figure === null ? "–" : `${figure} %`);
  return (
    <dl>
      <Fact label="Tested">{String(shift.tested)}</Fact>
      <Fact label="Passed">{String(passed)}</Fact>
      <Fact label="Failed">{String(total - passed)}</Fact>
      <Fact label="Yield">{share(percent)}</Fact>
      <Fact label="First pass">{share(shift.firstPass.percent)}</Fact>
    </dl>
  );
}

export function Recent({ shift: { recent } }: StationState): VNode | null {
  if (recent.length === 0) return null;
  return (
    <table>
      <caption>Last units</caption>
      <tbody>
        {recent.map(({ id, at, slot, dut, verdict, reason, retest, record }) => (
          <tr>
            <td>
              <Badge status={verdict} />
            </td>
            <td>
              {record ? (
                <a href={`/reports/${id}`} target="_blank" rel="noopener">
                  {clip(dut)}
                </a>
              ) : (
                clip(dut)
              )}
              <small>{[slot !== null && `slot ${slot}`, retest && "retest"].filter(Boolean).join(", ")}</small>
            </td>
            <td>{clip(reason)}</td>
            <td class="when">{new Date(at).toLocaleTimeString("sv")}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
