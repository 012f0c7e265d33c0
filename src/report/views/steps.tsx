import type { VNode } from "preact";
import type { OutlineStep } from "../../record/events.js";
import { clip } from "../summary/capped.js";
import { type RunProps, Section, Table } from "./parts.js";

/** What the plan still had to do when the run ended. */
export function Unfinished({ run: { start, steps, stopping, end } }: RunProps): VNode | null {
  const lines = [
    ...steps.open.map((step) => ({ step, state: "Cut short" })),
    ...steps.neverRan.map((step) => ({ step, state: "Never ran" })),
  ];
  const endedEarly = stopping ? stopping.cause !== "finished" : end?.verdict === "interrupted";
  const unknownRest = start.plan.outline.length === 0 && endedEarly;
  if (lines.length === 0 && !unknownRest) return null;
  return (
    <Section id="unfinished" title="Steps not carried out">
      {lines.length > 0 && (
        <Table
          class="steps"
          headings={["Step", "Action", "State>"]}
          items={lines}
          kilobytes={40}
          inFull="the plan in source/"
          row={({ step, state }) => (
            <tr>
              <td>{clip(step.step)}</td>
              <td>{clip(step.text)}</td>
              <td class="when">{state}</td>
            </tr>
          )}
        />
      )}
      {unknownRest && (
        <p class="note">The plan is a script, and did not reach its end. Its further steps cannot be listed.</p>
      )}
    </Section>
  );
}

/** The method, for a reader who has never seen the plan. A script's steps are known only from having run. */
export function Procedure({ run: { start, steps } }: RunProps): VNode | null {
  const { outline } = start.plan;
  const { items, total } = outline.length > 0 ? { items: outline, total: outline.length } : steps.first;
  if (total === 0) return null;
  return (
    <Section id="procedure" title="Procedure" folded>
      <Table
        class="steps"
        headings={["Step", "Action"]}
        items={items}
        total={total}
        kilobytes={30}
        row={procedureRow}
      />
    </Section>
  );
}

function procedureRow({ step, text, do: action }: OutlineStep): VNode {
  const depth = Math.min(6, step.replace(/^cleanup\./, "").split(".").length - 1);
  return (
    <tr>
      <td>{clip(step)}</td>
      <td style={depth > 0 ? `padding-left:${0.5 + depth * 1.2}em` : undefined}>
        {action === "section" ? <b>{clip(text)}</b> : clip(text)}
      </td>
    </tr>
  );
}
