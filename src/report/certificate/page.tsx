// One page to ship with the unit. Unless it certifies a pass, that word is nowhere on it.
import type { VNode } from "preact";
import { judgedText } from "../../core/judged-text.js";
import { count, cutShort, printable } from "../../core/text.js";
import { JOURNAL_FILE } from "../../record/journal-reader.js";
import { SUMS_FILE } from "../../record/sums.js";
import { RunTimes } from "../time.js";
import { htmlDocument } from "../views/document.js";
import { fitOf } from "./fit.js";
import { limitsText } from "./limits.js";
import { type Line, MOST_LINES, type Statement } from "./statement.js";
import { CERTIFICATE_STYLE } from "./style.js";

const MOST_WARNINGS = 3;
const MOST_META = 8;

type Props = { statement: Statement };

function short(text: string, length = 120): string {
  return printable(cutShort(text, length));
}

export function certificatePage(statement: Statement): Promise<string> {
  const { start, certifies, lines } = statement;
  const { name, address } = start.bench.lab;
  const title = certifies ? "Test certificate" : "Not a certificate";
  const kept = new Set(lines.toSorted((a, b) => b.failed - a.failed || b.marginal - a.marginal).slice(0, MOST_LINES));
  const shown = lines.filter((line) => kept.has(line));
  const [facts, cautions] = [factsOf(statement), cautionsOf(statement)];
  const { zoom, columns, tight } = fitOf({
    results: shown.map((line) => cellsOf(line, lines)),
    facts: facts.map(([, text]) => text),
    sentences: [...cautions, ...objections(statement).map(({ why }) => why)],
    instruments: start.devices.length,
  });
  const body = (
    <main
      class={["certificate", !certifies && "void", tight && "tight"].filter(Boolean).join(" ")}
      style={`--zoom:${zoom}`}
    >
      <header>
        <b>{short(name ?? start.bench.name ?? "")}</b>
        <span class="note">{short(address ?? "")}</span>
      </header>
      <h1>{title}</h1>
      <Outcome statement={statement} />
      <dl class="identity">
        {facts.map(([label, text], index) => (
          <div>
            <dt>{label}</dt>
            <dd>{index === 0 ? <b>{text}</b> : text}</dd>
          </div>
        ))}
      </dl>
      {cautions.length > 0 && (
        <ul class="cautions">
          {cautions.map((caution) => (
            <li>{caution}</li>
          ))}
        </ul>
      )}
      <Results statement={statement} shown={shown} columns={columns} />
      <Instruments statement={statement} />
      <Hashes statement={statement} />
      <p class="note">
        A value on a limit is within it. Limits include any guard band; no other allowance is made for measurement
        uncertainty. The results relate only to the item tested.
      </p>
      <div class="signers">
        {(certifies ? ["Tested by", "Approved by"] : ["Reviewed by"]).map((role) => (
          <div class="signatures">
            <b>{role}</b>
            <span>Name</span>
            <span>Signature</span>
            <span>Date</span>
          </div>
        ))}
      </div>
    </main>
  );
  const head = `<style>${CERTIFICATE_STYLE}</style>`;
  return htmlDocument({ title: short([title, start.dut, start.plan.name].filter(Boolean).join(" · ")), head, body });
}

/** Why it certifies nothing, the weightiest first. */
export function objections({ start, end, verification, failed }: Statement): { word: string; why: string }[] {
  const { intact, differences, journalFault } = verification;
  const unsealed = differences.some(({ file, how }) => file === SUMS_FILE && how === "missing");
  const changes = differences.map(({ file, how }) => `${file} ${how}`).join(", ");
  const fault = unsealed
    ? "it has no seal"
    : changes || (journalFault ? "its journal is unsound" : "that key did not sign it");
  const ended = end.verdict === "fail" || failed > 0 ? "The unit failed." : "The test gave no result.";
  const found = [
    !intact && { word: "NOT VERIFIED", why: `The record does not verify: ${short(fault)}. Rely on nothing here.` },
    start.simulated && { word: "SIMULATED", why: "The instruments were simulated. No real unit was tested." },
    end.verdict !== "pass" && { word: end.verdict.toUpperCase(), why: `${ended} ${short(end.reason, 240)}` },
  ];
  return found.filter((each) => each !== false);
}

function Outcome({ statement }: Props): VNode {
  const { certifies, checks } = statement;
  const all = objections(statement);
  return (
    <div class={certifies ? "outcome pass" : "outcome fail"}>
      <b>{certifies ? "✓ PASS" : `✕ ${all[0]?.word ?? "FAIL"}`}</b>
      <div>
        {certifies && <p>This unit met the limits of {checks === 1 ? "its one check" : `all ${checks} checks`}.</p>}
        {all.map(({ why }) => (
          <p>{why}</p>
        ))}
      </div>
    </div>
  );
}

function factsOf({ start, end }: Statement): [label: string, text: string][] {
  const times = new RunTimes(start);
  const facts = [
    ["Serial number", start.dut ?? "not recorded"],
    ["Test plan", [start.plan.name, start.plan.version].filter(Boolean).join(", version ")],
    ["Started", `${times.local(0).slice(0, 16)} ${times.offset(0)}`],
    ["Ended", `${times.local(end.t).slice(0, 16)} ${times.offset(end.t)}`],
    ["Station", [start.station, start.slot].filter(Boolean).join(", slot ")],
    ["Operator", start.operator ?? "not recorded"],
    ...Object.entries(start.meta).slice(0, MOST_META),
  ];
  return facts.map(([label = "", text = ""], index) => [short(label, 25), short(text, index === 0 ? 200 : 70)]);
}

function cautionsOf({ start, end, retried, gaps, warnings }: Statement): string[] {
  const overdue = start.devices.filter((device) => device.calibrationOverdue).map(({ name }) => name);
  const others = warnings.filter((text) => !text.startsWith("The calibration of "));
  const cautions = [
    end.outputsOff === false && "An output was not confirmed off.",
    overdue.length > 0 && `The calibration was overdue for: ${overdue.join(", ")}.`,
    start.resumes && "The test broke off, and was resumed.",
    gaps > 0 && `The readings have ${count(gaps, "gap")}.`,
    retried > 0 && `Checks were retried ${count(retried, "time")}. The last attempt of each is shown.`,
    ...others.slice(0, MOST_WARNINGS),
    others.length > MOST_WARNINGS && `The record has ${count(others.length - MOST_WARNINGS, "more warning")}.`,
  ].filter((caution) => typeof caution === "string");
  return cautions.map((caution) => short(caution, 200));
}

function Results({ statement, shown, columns }: Props & { shown: readonly Line[]; columns: number }): VNode {
  const { lines } = statement;
  const half = Math.ceil(shown.length / 2);
  const tables = columns === 2 ? [shown.slice(0, half), shown.slice(half)] : [shown];
  const failedElsewhere = statement.failed - shown.reduce((sum, { failed }) => sum + failed, 0);
  return (
    <>
      <h2>Measurements</h2>
      <div class="results">
        {tables.map((column) => (
          <table>
            <thead>
              <tr>
                <th>Name</th>
                <th class="n">Value</th>
                <th class="n">Limits</th>
                <th>Result</th>
              </tr>
            </thead>
            <tbody>{column.map((line) => resultRow(line, statement))}</tbody>
          </table>
        ))}
      </div>
      {lines.length > shown.length && (
        <p class="note">
          One page holds {shown.length} of the {lines.length} lines. The rest, with {count(failedElsewhere, "failure")},
          are in the record's report.
        </p>
      )}
    </>
  );
}

function cellsOf(line: Line, lines: readonly Line[]): [name: string, value: string, limits: string] {
  const { event, times, failed, least, most, limitsVary } = line;
  const check = event.type === "check" ? event : undefined;
  const text = (value: typeof event.value): string => judgedText(value, { ...event, limit: check?.limit ?? {} });
  const bounded = check && (check.limit.min ?? check.limit.max) !== undefined;
  const limits = bounded ? limitsText(check.limit, check.unit) : (check?.expected ?? "–");
  const hasNamesake = lines.some((other) => other !== line && other.event.name === event.name);
  const round = times > 1 ? event.round?.replace(/\bround \d+(, )?/g, "").replace(/, $/, "") : event.round;
  // The limits of a curve's point hold only at its x.
  const at =
    check?.curve !== undefined && (times === 1 || failed > 0) && / (at [^ ]+( [^ ]+)?)$/.exec(check.expected)?.[1];
  const more = [hasNamesake && event.section.at(-1), at || round, times > 1 && `${times} times`]
    .filter(Boolean)
    .join(", ");
  return [
    short(event.name, 110) + (more && ` (${short(more, 60)})`),
    short(least < most && !failed ? `${text(least)} to ${text(most)}` : text(event.value), 60),
    short(limitsVary && !failed ? "vary by round" : limits, 60),
  ];
}

function resultRow(line: Line, { certifies, verification, lines }: Statement): VNode {
  const { event, failed, marginal } = line;
  const [name, value, limits] = cellsOf(line, lines);
  let result = marginal > 0 ? "marginal" : certifies ? "✓ pass" : "within";
  if (!verification.intact) result = "unverified";
  if (event.type === "measure") result = "not judged";
  return (
    <tr>
      <td>{name}</td>
      <td class="n">{value}</td>
      <td class="n">{limits}</td>
      <td class={failed ? "bad" : undefined}>{failed ? "✕ FAIL" : result}</td>
    </tr>
  );
}

function Instruments({ statement: { start, firmware } }: Props): VNode {
  return (
    <>
      <h2>{start.simulated ? "Instruments (simulated)" : "Instruments"}</h2>
      <table>
        <thead>
          <tr>
            {["Name", "Model", "Firmware", "Asset", "Calibration due"].map((heading) => (
              <th>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {start.devices.map(({ name, model, asset, calibrationDue, calibrationOverdue }) => (
            <tr>
              {[name, model, firmware.get(name), asset].map((text) => (
                <td>{short(text ?? "–", 30)}</td>
              ))}
              <td class={calibrationOverdue ? "bad" : undefined}>
                {short(calibrationDue ?? "not recorded")} {calibrationOverdue && "OVERDUE"}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}

const SIGNATURES = {
  none: "not signed",
  unchecked: "signed, signature not checked",
  valid: "signed, signature checked",
  invalid: "signed, but not with the given key",
} as const;

function Hashes({ statement: { start, sealSha256, journalSha256, verification } }: Props): VNode {
  const facts = [
    ["Id", start.id],
    [`SHA-256 of ${SUMS_FILE}`, sealSha256 ?? "no seal"],
    [`SHA-256 of ${JOURNAL_FILE}`, journalSha256],
  ];
  return (
    <>
      <h2>Record</h2>
      <dl class="hashes">
        {facts.map(([label, text = ""]) => (
          <>
            <dt>{label}</dt>
            <dd>
              <code>{short(text)}</code>
            </dd>
          </>
        ))}
        <dt>Seal</dt>
        <dd>
          {verification.intact ? "Intact" : "Does not verify"}; {SIGNATURES[verification.signature]}. Recorded by
          benchseq {short(start.benchseq)}.
        </dd>
      </dl>
    </>
  );
}
