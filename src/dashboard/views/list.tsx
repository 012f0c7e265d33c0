import { basename } from "node:path";
import type { VNode } from "preact";
import { formatDuration } from "../../core/duration.js";
import { hasCode } from "../../core/errors.js";
import { trimSerial } from "../../core/serial-number.js";
import type { Listing } from "../../record/catalogue.js";
import { hiddenFailures, RUN_STATES, type RunEntry } from "../../record/entry.js";
import { type RunFilter, selectRuns } from "../../record/selection.js";
import { yieldText } from "../../record/yield.js";
import { clip } from "../../report/summary/capped.js";
import { Badge, Small, Table } from "../../report/views/parts.js";
import { counted } from "../../report/words.js";
import type { Shelf } from "../shelf.js";
import { refreshingPage } from "./page.js";

const PER_PAGE = 100;

type Query = RunFilter & { page?: string };

/** Running runs first, then the newest. */
export function listPage(listing: Listing, query: Query, shelf: Shelf): Promise<string> {
  const fixed = (
    <>
      <header>
        <b>benchseq</b>
        <code>{clip(basename(shelf.catalogue.root))}</code>
      </header>
      <h1>Runs</h1>
      <Filters {...query} />
    </>
  );
  return refreshingPage({ title: "Runs · benchseq", fixed, fresh: results(listing, query, shelf) });
}

function Filters({ dut, plan, verdict, since, until }: RunFilter): VNode {
  return (
    <form action="/">
      <label>
        Unit <input type="search" name="dut" value={dut} />
      </label>
      <label>
        Plan <input type="search" name="plan" value={plan} />
      </label>
      <label>
        Verdict
        <select name="verdict">
          <option value="">any</option>
          {RUN_STATES.map((state) => (
            <option selected={state === verdict}>{state}</option>
          ))}
        </select>
      </label>
      <label>
        From <input type="date" name="since" value={since} />
      </label>
      <label>
        To <input type="date" name="until" value={until} />
      </label>
      <button type="submit">Filter</button>
    </form>
  );
}

function results({ runs: all, unreadable }: Listing, query: Query, shelf: Shelf): VNode {
  let selection: ReturnType<typeof selectRuns>;
  try {
    selection = selectRuns(all, { ...query, dut: query.dut && `*${trimSerial(query.dut)}*` });
  } catch (error) {
    if (!hasCode(error, "INVALID_INPUT")) throw error;
    return <p class="alert danger">{clip(error.message)}</p>;
  }
  const running = ({ verdict }: RunEntry): number => Number(verdict === "running");
  const runs = selection.runs.toReversed().sort((a, b) => running(b) - running(a));
  const continued = new Set(all.map(({ resumes }) => resumes));
  const pages = Math.ceil(runs.length / PER_PAGE);
  const page = Math.max(1, Math.min(pages, Math.floor(Number(query.page)) || 1));
  const linkToPage = (number: number): string => {
    const { dut = "", plan = "", verdict = "", since = "", until = "" } = query;
    return `/?${new URLSearchParams({ dut, plan, verdict, since, until, page: String(number) })}`;
  };
  const damaged = unreadable.length > 0 && (
    <p class="note">{counted(unreadable.length, "folder")} could not be read. The command benchseq runs says why.</p>
  );
  if (runs.length === 0) {
    return (
      <>
        {damaged}
        <p>{all.length === 0 ? "No records yet. A run shows here as it starts." : "No run fits the filter."}</p>
      </>
    );
  }
  return (
    <>
      <p class="note">
        {counted(runs.length, "run")}. {yieldText(selection.yield)}
      </p>
      {damaged}
      <Table
        class="runs"
        headings={["Verdict", "Unit", "Plan", "Started (UTC)>", "Duration>"]}
        items={runs.slice((page - 1) * PER_PAGE, page * PER_PAGE)}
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
        <Badge status={run.verdict} />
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
      <td class="when">{run.startedAt.slice(0, 19).replace("T", " ")}</td>
      <td class="n">{run.durationMs !== null && formatDuration(run.durationMs)}</td>
    </tr>
  );
}
