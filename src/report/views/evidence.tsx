// What tools and consoles said, and the files that the plan attached.
import type { VNode } from "preact";
import { clip } from "../summary/capped.js";
import { grouped } from "../words.js";
import { type RunProps, Section, Small, Table, When } from "./parts.js";

export function Transcripts({ run }: RunProps): VNode | null {
  const { items, total } = run.transcripts;
  if (total === 0) return null;
  return (
    <Section id="transcripts" title="Tools and consoles" folded={run.checks.tally.failed === 0}>
      <Table
        headings={["Time", "Step", "Given", "Output"]}
        items={items}
        total={total}
        kilobytes={150}
        row={({ t, step, source, sent, output, errors }) => (
          <tr>
            <When run={run} t={t} />
            <td>{clip(step)}</td>
            <td>
              {clip(source)} <Small parts={[clip(sent.join(" "))]} />
            </td>
            <td class="lines">
              <code>{[output, errors].filter(Boolean).join("\n")}</code>
            </td>
          </tr>
        )}
      />
    </Section>
  );
}

export function Attachments({ run }: RunProps): VNode | null {
  const { items, total } = run.attachments;
  if (total === 0) return null;
  return (
    <Section id="attachments" title="Attachments">
      <Table
        headings={["Name", "File", "Bytes>", "SHA-256"]}
        items={items}
        total={total}
        kilobytes={50}
        row={({ name, file, bytes, sha256 }) => (
          <tr>
            <td>{clip(name)}</td>
            <td>
              <a href={`./${file.split("/").map(encodeURIComponent).join("/")}`}>{clip(file)}</a>
            </td>
            <td class="n">{grouped(bytes)}</td>
            <td>
              <code>{clip(sha256)}</code>
            </td>
          </tr>
        )}
      />
    </Section>
  );
}
