import type { VNode } from "preact";
import { CHECKS_FILE } from "../files.js";
import type { CheckGroup, CheckRow } from "../summary/checks.js";
import { isSwept } from "../summary/rounds.js";
import { counted, grouped } from "../words.js";
import { Collapsed, Single } from "./check-rows.js";
import { Fold, MOST_UNFOLDED, Rounds, type RunProps, Section, Table } from "./parts.js";

const HEADINGS = ["Result", "Check", "Value>", "Limits>", "Margin>", "Time>"];
/** More failures than this would push the pictures out of sight. */
const LEADING_FAILURES = 12;

type Line = { order: number } & ({ heading: string } | { row: CheckRow } | { group: CheckGroup });

export function Failures({ run }: RunProps): VNode | null {
  const { failures, tally } = run.checks;
  if (tally.failed === 0) return null;
  const leading = failures.items.slice(0, LEADING_FAILURES);
  const further = failures.items.slice(LEADING_FAILURES);
  const rest = tally.failed - leading.length;
  return (
    <Section id="failures" title="Failures">
      <CheckList run={run} rows={leading} total={further.length > 0 ? leading.length : tally.failed} />
      {further.length > 0 && (
        <Fold summary={counted(rest, "more failure")} printed>
          <CheckList run={run} rows={further} total={rest} />
        </Fold>
      )}
    </Section>
  );
}

/** Judgements from anywhere in the run, each with its section. */
export function CheckList({ run, rows, total }: RunProps & { rows: readonly CheckRow[]; total?: number }): VNode {
  return (
    <Table
      class="checks"
      headings={HEADINGS}
      items={rows}
      total={total}
      kilobytes={80}
      inFull={CHECKS_FILE}
      row={(row) => <Single run={run} row={row} section={row.section.join(" › ")} />}
    />
  );
}

export function Checks({ run }: RunProps): VNode {
  const { groups, ungrouped } = run.checks;
  const line = (each: Line): VNode => {
    if ("row" in each) return <Single run={run} row={each.row} />;
    if ("group" in each) return <Repeated run={run} group={each.group} />;
    return (
      <tr class="heading">
        <th colSpan={HEADINGS.length}>{each.heading}</th>
      </tr>
    );
  };
  return (
    <Section id="checks" title="Checks">
      {groups.length === 0 ? (
        <p>Nothing was judged.</p>
      ) : (
        <Table
          class="checks"
          headings={HEADINGS}
          items={linesOf(groups)}
          kilobytes={460}
          inFull={CHECKS_FILE}
          row={line}
        />
      )}
      {ungrouped.checks > 0 && (
        <p class="note">
          {counted(ungrouped.checks, "further check")} under other names: {grouped(ungrouped.passed)} passed and{" "}
          {grouped(ungrouped.failed)} failed. See {CHECKS_FILE}.
        </p>
      )}
    </Section>
  );
}

/** A print lists the rounds where each is a result of its own, or where one of them needs a look. */
function Repeated({ run, group }: RunProps & { group: CheckGroup }): VNode {
  const { first, rows, tally } = group;
  const printed = isSwept(first.round) || group.limitsVary || tally.failed + tally.marginal > 0;
  return (
    <>
      <Collapsed run={run} group={group} />
      {rows && first.curve === undefined && (
        <Rounds columns={HEADINGS.length} count={rows.length} printed={printed}>
          {rows.map((row) => (
            <Single run={run} row={row} brief />
          ))}
        </Rounds>
      )}
    </>
  );
}

/** Sections in the order in which they were first reached, and within each its checks in order of time. */
function linesOf(groups: readonly CheckGroup[]): Line[] {
  const sections = new Map<string, Line[]>();
  for (const group of groups) {
    const { section, step, order } = group.first;
    const heading = section.join(" › ") || (step === "plan" ? "Throughout the run" : "");
    const lines = sections.get(heading) ?? [];
    sections.set(heading, lines);
    const few = group.rows && group.rows.length <= MOST_UNFOLDED ? group.rows : undefined;
    lines.push(...(few?.map((row) => ({ order: row.order, row })) ?? [{ order, group }]));
  }
  // Checks outside any section come first, where they need no heading.
  const ordered = [...sections].sort(([a], [b]) => Number(a !== "") - Number(b !== ""));
  return ordered.flatMap(([heading, lines]) => [
    ...(heading ? [{ order: 0, heading }] : []),
    ...lines.sort((a, b) => a.order - b.order),
  ]);
}
