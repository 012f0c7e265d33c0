// The small pieces that every view is built from.
import type { ComponentChildren, VNode } from "preact";
import { formatDuration } from "../../core/duration.js";
import type { RunState } from "../../record/entry.js";
import type { CheckVerdict } from "../../record/events.js";
import { JOURNAL_FILE } from "../../record/journal-reader.js";
import type { RunSummary } from "../summary/run.js";
import { grouped } from "../words.js";
import { Limited } from "./limited.js";

export interface RunProps {
  run: RunSummary;
}

export type Status = RunState | CheckVerdict;

/** A mark and a word, so that nothing rests on colour. */
const MARKS: Record<Status, string> = {
  pass: "✓",
  marginal: "△",
  fail: "✕",
  retried: "↻",
  error: "!",
  unchecked: "?",
  aborted: "■",
  interrupted: "■",
  running: "●",
  unclosed: "?",
};

export function Badge({ status }: { status: Status }): VNode {
  return <b class={`badge ${status}`}>{`${MARKS[status] ?? "?"} ${status.toUpperCase()}`}</b>;
}

interface SectionProps {
  id: string;
  title: string;
  /** It is detail, which a screen shows on request and a print always. */
  folded?: boolean;
  children: ComponentChildren;
}

export function Section({ id, title, folded, children }: SectionProps): VNode {
  const heading = <h2>{title}</h2>;
  return (
    <section id={id}>
      {folded ? (
        <Fold summary={heading} printed>
          {children}
        </Fold>
      ) : (
        [heading, children]
      )}
    </section>
  );
}

/** What a reader opens with a click. A print has it only if it is `printed`. */
export function Fold(props: { summary: ComponentChildren; printed: boolean; children: ComponentChildren }): VNode {
  return (
    <details class={props.printed ? "fold printed" : "fold"}>
      <summary>{props.summary}</summary>
      {props.children}
    </details>
  );
}

/** Something that was repeated more often than this gets one row, with its `Rounds` below. */
export const MOST_UNFOLDED = 3;

export function Rounds(props: {
  columns: number;
  count: number;
  printed: boolean;
  children: ComponentChildren;
}): VNode {
  return (
    <tr class={props.printed ? "rounds" : "rounds unprinted"}>
      <td colSpan={props.columns}>
        <Fold summary={`Each of the ${props.count}`} printed={props.printed}>
          <table>
            <tbody>{props.children}</tbody>
          </table>
        </Fold>
      </td>
    </tr>
  );
}

export function Fact({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  );
}

/** A second line, in small print. Parts that are missing are left out. */
export function Small({ parts }: { parts: readonly (string | false | null | undefined)[] }): VNode | null {
  const text = parts.filter(Boolean).join(" · ");
  return text ? <small>{text}</small> : null;
}

/** A time of day at the station, and how far into the run that was. */
export function When({ run, t }: RunProps & { t: number }): VNode {
  const local = run.times.local(t);
  const oneDay = run.times.local(0).slice(0, 10) === run.times.local(run.lastT).slice(0, 10);
  return (
    <td class="when">
      {local.slice(11)} <Small parts={[!oneDay && local.slice(0, 10), `+${formatDuration(t)}`]} />
    </td>
  );
}

interface TableProps<T> {
  class?: string;
  /** A heading that ends in ">" stands over numbers, and is set to the right. */
  headings: readonly string[];
  items: readonly T[];
  total?: number;
  kilobytes: number;
  /** The file that holds whatever does not fit. */
  inFull?: string;
  row(item: T): VNode;
}

export function Table<T>({ headings, inFull = JOURNAL_FILE, row, class: name, ...list }: TableProps<T>): VNode {
  const rest = (leftOut: number): VNode => (
    <tr class="rest">
      <td colSpan={headings.length}>{`${grouped(leftOut)} more, not shown here. See ${inFull}.`}</td>
    </tr>
  );
  return (
    <div class="scroll">
      <table class={name}>
        <Headings headings={headings} />
        <tbody>
          <Limited {...list} each={row} rest={rest} />
        </tbody>
      </table>
    </div>
  );
}

export function Headings({ headings }: Pick<TableProps<unknown>, "headings">): VNode {
  return (
    <thead>
      <tr>
        {headings.map((heading) => (
          <th scope="col" class={heading.endsWith(">") ? "n" : undefined}>
            {heading.replace(/>$/, "")}
          </th>
        ))}
      </tr>
    </thead>
  );
}
