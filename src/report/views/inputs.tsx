// What people gave the run: params, answers, notes and files.
import type { VNode } from "preact";
import type { NoteEvent } from "../../record/events.js";
import { RESULT_FILE } from "../../record/result.js";
import { clip } from "../summary/capped.js";
import { type RunProps, Section, Small, Table, When } from "./parts.js";

const AUTHORS: Record<NoteEvent["from"], string> = { plan: "Plan", console: "Console", benchseq: "benchseq" };

export function Inputs({ run }: RunProps): VNode | null {
  const { start, prompts } = run;
  if (Object.keys({ ...start.params, ...start.meta }).length + prompts.total === 0) return null;
  return (
    <Section id="inputs" title="Parameters and entries" folded>
      <Pairs heading="Parameter" values={start.params} />
      <Pairs heading="Entry" values={start.meta} />
      {prompts.total > 0 && (
        <Table
          class="pairs"
          headings={["Prompt", "Answer", "Time>"]}
          items={prompts.items}
          total={prompts.total}
          kilobytes={20}
          row={({ t, text, answer, by }) => (
            <tr>
              <td>{text}</td>
              <td>
                {answer || <i>acknowledged</i>}
                <Small parts={[by === "default" ? "the default: nobody answered" : "by the operator"]} />
              </td>
              <When run={run} t={t} />
            </tr>
          )}
        />
      )}
    </Section>
  );
}

function Pairs({ heading, values }: { heading: string; values: Record<string, unknown> }): VNode | null {
  const pairs = Object.entries(values);
  if (pairs.length === 0) return null;
  return (
    <Table
      class="pairs"
      headings={[heading, "Value"]}
      items={pairs}
      kilobytes={15}
      inFull={RESULT_FILE}
      row={([name, value]) => (
        <tr>
          <td>{clip(name)}</td>
          <td>{clip([value].flat().join(", "), 1000)}</td>
        </tr>
      )}
    />
  );
}

export function Notes({ run }: RunProps): VNode | null {
  if (run.notes.total === 0) return null;
  return (
    <Section id="notes" title="Notes">
      <Table
        class="steps"
        headings={["From", "Note", "Time>"]}
        items={run.notes.items}
        total={run.notes.total}
        kilobytes={40}
        row={({ t, from, text }) => (
          <tr>
            <td>{AUTHORS[from]}</td>
            <td class="lines">{text}</td>
            <When run={run} t={t} />
          </tr>
        )}
      />
    </Section>
  );
}

export function Sources({ run: { start } }: RunProps): VNode {
  const { plan, bench } = start;
  const imported = start.sources.filter(({ file }) => file !== plan.file && file !== bench.file);
  const files = [
    { ...plan, role: "Plan" },
    { ...bench, role: "Bench" },
    ...imported.map((each) => ({ ...each, role: "Used by them" })),
  ];
  return (
    <Table
      headings={["File in source/", "SHA-256"]}
      items={files}
      kilobytes={15}
      row={({ role, file, sha256 }) => (
        <tr>
          <td>
            {clip(file)} <Small parts={[role]} />
          </td>
          <td>
            <code>{sha256}</code>
          </td>
        </tr>
      )}
    />
  );
}
