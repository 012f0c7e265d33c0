import type { VNode } from "preact";
import { formatDuration } from "../../core/duration.js";
import { trimSerial } from "../../core/serial-number.js";
import { hiddenFailures, type RunEntry } from "../../record/entry.js";
import type { RunFilter } from "../../record/selection.js";
import { yieldText } from "../../record/yield.js";
import { clip } from "../../report/summary/capped.js";
import { Badge, Small, Table } from "../../report/views/parts.js";
import { counted } from "../../report/words.js";
import { type ListPage, PER_PAGE, type Shelf } from "../shelf.js";
import { Filters, queryOf } from "./filters.js";
import { RunningBadge } from "./live.js";
import { refreshingPage } from "./page.js";

/** In place of a list, `found` can be what is wrong with the filter. */
export function listPage(found: ListPage | string, filter: RunFilter, shelf: Shelf): Promise<string> {
  const fixed = (
    <>
      <header>
        <b>benchseq</b>
        <code>{clip(shelf.name)}</code>
      </header>
      <h1>Runs</h1>
      <Filters filter={filter} page="/" />
    </>
  );
  const fresh = typeof found === "string" ? <p class="alert danger">{clip(found)}</p> : results(found, filter, shelf);
  return refreshingPage({ title: "Runs · benchseq", fixed, fresh });
}

function results(found: ListPage, filter: RunFilter, shelf: Shelf): VNode {
  const { runs, total, page, continued, unreadable } = found;
  const pages = Math.ceil(total / PER_PAGE);
  const linkToPage = (number: number): string => `/?${queryOf(filter, number)}`;
  const filtered = Object.values(filter).flat().some(Boolean);
  const damaged = unreadable > 0 && (
    <p class="note">{counted(unreadable, "folder")} could not be read. The command benchseq runs says why.</p>
  );
  if (runs.length === 0) {
    return (
      <>
        {damaged}
        <p>{filtered ? "No run fits the filter." : "No records yet. A run shows here as it starts."}</p>
      </>
    );
  }
  return (
    <>
      <p class="note">
        {counted(total, "run")}. {yieldText(found.yield)}
      </p>
      {damaged}
      <Table
        class="runs"
        headings={["Verdict", "Unit", "Plan", "Started (UTC)>", "Duration>"]}
        items={runs}
        kilobytes={1000}
        row={(run) => <Row run={run} link={shelf.linkTo(run.record)} continued={continued.has(run.id)} />}
      />
      {pages > 1 && (
        <div class="pages">
          <span>{page > 1 && <a href={linkToPage(page - 1)}>← Newer</a>}</span>
          <span>{`Page ${page} of ${pages}`}</span>
          <span>{page < pages && <a href={linkToPage(page + 1)}>Older →</a>}</span>
        </div>
      )}
    </>
  );
}

function Row({ run, link, continued }: { run: RunEntry; link: string; continued: boolean }): VNode {
  const unconfirmed = run.outputsOff === false;
  return (
    <tr class={unconfirmed && !continued ? "danger" : run.verdict}>
      <td>
        {run.verdict === "running" ? <RunningBadge failing={run.failedChecks > 0} /> : <Badge status={run.verdict} />}
        <Small parts={[run.simulated && "SIMULATED", hiddenFailures(run), unconfirmed && "OUTPUT NOT CONFIRMED OFF"]} />
      </td>
      <td>
        <a href={link}>{clip(trimSerial(run.dut ?? ""), 100) || "no serial"}</a>
      </td>
      <td>
        {clip(run.plan, 100)} {run.planVersion && <i>{clip(run.planVersion, 30)}</i>}
        <Small
          parts={[run.resumes !== null && "Resumed from an earlier record", continued && "Continued in a later record"]}
        />
        <Small parts={[run.verdict !== "pass" && run.reason && clip(run.reason, 160)]} />
      </td>
      <td class="when">
        {run.startedAt.slice(0, 19).replace("T", " ")}
        <Small parts={[clip(run.station, 30), run.slot && clip(run.slot, 10)]} />
      </td>
      <td class="n">{run.durationMs !== null && formatDuration(run.durationMs)}</td>
    </tr>
  );
}
