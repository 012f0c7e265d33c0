// What a certificate says of a record. It reads the journal alone, and leaves no doubt about a pass to the page.
import type { KeyObject } from "node:crypto";
import { join } from "node:path";
import { invalidInput } from "../../core/errors.js";
import { sha256OfFile } from "../../record/contents.js";
import type { CheckEvent, EndEvent, MeasureEvent, StartEvent } from "../../record/events.js";
import { JOURNAL_FILE, readJournal, readStart } from "../../record/journal-reader.js";
import { SUMS_FILE } from "../../record/sums.js";
import { type Verification, verifyRecord } from "../../record/verify.js";

/** Beyond this, the rounds of a sweep share a line. */
export const MOST_LINES = 120;
const MOST_KEPT = 5000;

/** Every time that one thing was judged or measured. */
export interface Line {
  /** The first that failed, or else the first. */
  event: CheckEvent | MeasureEvent;
  times: number;
  failed: number;
  marginal: number;
  least: number;
  most: number;
  limitsVary: boolean;
}

export interface Statement {
  start: StartEvent;
  end: EndEvent;
  verification: Verification;
  /** True only for a real run that passed, in a record that verifies. */
  certifies: boolean;
  /** Of the seal, which lists the hash of every file. */
  sealSha256: string | undefined;
  journalSha256: string;
  lines: Line[];
  checks: number;
  failed: number;
  retried: number;
  gaps: number;
  warnings: string[];
  firmware: Map<string, string | null>;
}

export async function statementOf(folder: string, key?: KeyObject): Promise<Statement> {
  const start = await readStart(folder);
  const [byRound, byName] = [new Map<string, Line>(), new Map<string, Line>()];
  const counts = { checks: 0, failed: 0, retried: 0, gaps: 0 };
  const warnings = new Set<string>();
  const firmware = new Map<string, string | null>();
  const positions = new Set(start.plan.outline.map(({ step }) => step));
  let end: EndEvent | undefined;
  for await (const events of readJournal(folder)) {
    for (const event of events) {
      if (event.type === "end") end = event;
      else if (event.type === "gap") counts.gaps++;
      else if (event.type === "warning" && warnings.size < MOST_KEPT) warnings.add(event.text);
      else if (event.type === "identified") firmware.set(event.device, event.firmware);
      else if (event.type === "check" && event.verdict === "retried") counts.retried++;
      else if (event.type === "check" || event.type === "measure") {
        const judged = event.type === "check" ? event : undefined;
        if (judged) counts.checks++;
        if (judged?.verdict === "fail") counts.failed++;
        const name = [event.type, event.name, event.channel, event.unit, ...event.section].join("\0");
        const round = event.round?.replace(/\bround \d+/g, "");
        add(byName, name, { ...event, round: undefined });
        add(byRound, [name, positions.has(event.step) && event.step, round, judged?.expected].join("\0"), event);
      }
    }
  }
  if (!end) throw invalidInput([{ file: folder, message: "This record is not closed: its journal has no end." }]);
  const verification = await verifyRecord(folder, key);
  return {
    start,
    end,
    verification,
    certifies: end.verdict === "pass" && counts.failed === 0 && !start.simulated && verification.intact,
    sealSha256: await sha256OfFile(join(folder, SUMS_FILE)).catch(() => undefined),
    journalSha256: await sha256OfFile(join(folder, JOURNAL_FILE)),
    lines: [...(byRound.size <= MOST_LINES ? byRound : byName).values()],
    ...counts,
    warnings: [...warnings],
    firmware,
  };
}

function add(lines: Map<string, Line>, key: string, event: CheckEvent | MeasureEvent): void {
  const verdict = event.type === "check" ? event.verdict : undefined;
  const fresh = { event, times: 0, failed: 0, marginal: 0, least: Infinity, most: -Infinity, limitsVary: false };
  const line = lines.get(key) ?? fresh;
  if (lines.size < MOST_KEPT) lines.set(key, line);
  if (event.type === "check" && line.event.type === "check") line.limitsVary ||= event.expected !== line.event.expected;
  line.times++;
  if (verdict === "marginal") line.marginal++;
  if (verdict === "fail" && line.failed++ === 0) line.event = event;
  if (typeof event.value !== "number") return;
  line.least = Math.min(line.least, event.value);
  line.most = Math.max(line.most, event.value);
}
