import type { VNode } from "preact";
import { clip } from "../summary/capped.js";
import type { ClosedSummary } from "../summary/run.js";
import { Charts } from "./charts/charts.js";
import { CurvePoints, Curves } from "./charts/curves.js";
import { Trends } from "./charts/trends.js";
import { Checks, Failures } from "./checks.js";
import { SignOff, Statements, Traceability } from "./closing.js";
import { htmlDocument } from "./document.js";
import { Attachments, Transcripts } from "./evidence.js";
import { Cautions, Facts, Title, VerdictBox } from "./head.js";
import { Inputs, Notes } from "./inputs.js";
import { Instruments } from "./instruments.js";
import { Measurements, Played } from "./measurements.js";
import { Gaps, Statistics } from "./statistics.js";
import { Procedure, Unfinished } from "./steps.js";

const NOTHING_FROM_OUTSIDE = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/** report.html. */
export function reportOf(run: ClosedSummary): Promise<string> {
  const { start, end } = run;
  const verdict = `${start.simulated ? "SIMULATED " : ""}${end.verdict.toUpperCase()}`;
  const title = clip([verdict, start.plan.name, start.dut].filter(Boolean).join(" · "));
  // Every sheet of a printout names the report and its verdict, since sheets get separated.
  const footer = cssString(
    clip([verdict, start.dut && clip(start.dut, 30), `report ${start.id}`].filter(Boolean).join(" · ")),
  );
  const head = [
    `<meta http-equiv="Content-Security-Policy" content="${NOTHING_FROM_OUTSIDE}">`,
    `<style>@page { @bottom-left { content: ${footer}; } }</style>`,
  ];
  return htmlDocument({ title, head: head.join("\n"), body: <Report run={run} /> });
}

function cssString(text: string): string {
  return `"${text.replace(/[^\w -]/gu, (character) => `\\${character.codePointAt(0)?.toString(16)} `)}"`;
}

function Report({ run }: { run: ClosedSummary }): VNode {
  const { id, bench } = run.start;
  // Where nothing was judged, the measurements are the result.
  const judged = run.checks.tally.checks > 0;
  // All the parts together must stay under 2 MB.
  const crowded = run.curves.all.length + run.trends.all.length + run.measurements.count > 0;
  return (
    <main>
      <header>
        <b>Test report{bench.lab.name && ` · ${clip(bench.lab.name)}`}</b>
        <code>{clip(id)}</code>
      </header>
      <Title run={run} />
      <VerdictBox run={run} end={run.end} />
      <Facts run={run} />
      <Cautions run={run} />
      <Failures run={run} />
      <Curves run={run} />
      <Trends run={run} />
      {!judged && <Measurements run={run} />}
      <Charts run={run} kilobytes={crowded ? 400 : 900} />
      <Checks run={run} />
      <Unfinished run={run} />
      {judged && <Measurements run={run} />}
      <CurvePoints run={run} />
      <Played run={run} />
      <Transcripts run={run} />
      <Attachments run={run} />
      <Gaps run={run} />
      <Notes run={run} />
      <Statistics run={run} />
      <Instruments run={run} />
      <Inputs run={run} />
      <Procedure run={run} />
      <Traceability run={run} />
      <Statements run={run} />
      <SignOff run={run} />
    </main>
  );
}
