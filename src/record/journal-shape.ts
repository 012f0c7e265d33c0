// A seal shows that a journal is unchanged. This shows that it was the journal of one whole run when it was sealed.
import { type JournalEvent, VERDICTS } from "./events.js";
import { JOURNAL_FILE } from "./journal-reader.js";

const NEWLINE = 0x0a;

/** Follows a journal line by line. Kinds of event that it does not know may come from a later benchseq. */
class Shape {
  lines = 0;
  #endsAt: number | undefined;
  #stopsAt: number | undefined;
  #failsAt: number | undefined;

  get isEnded(): boolean {
    return this.#endsAt !== undefined;
  }

  /** What is wrong with the next line, if anything. */
  add(text: string): string | undefined {
    const line = ++this.lines;
    const event = parse(text);
    if (!event) return "is not an event";
    if (this.isEnded)
      return `${event.type === "end" ? "is a second end, after" : "follows"} the end on line ${this.#endsAt}`;
    if ((event.type === "start") !== (line === 1)) return line === 1 ? "is not a start" : "is a second start";
    if (event.type === "check" && event.verdict === "fail") this.#failsAt ??= line;
    if (event.type === "stopping") {
      if (this.#stopsAt) return `stops a run that had stopped on line ${this.#stopsAt}`;
      this.#stopsAt = line;
    }
    if (event.type !== "end") return undefined;
    this.#endsAt = line;
    if (!VERDICTS.includes(event.verdict)) return "is an end with no verdict";
    return event.verdict === "pass" && this.#failsAt ? `passes a run that failed on line ${this.#failsAt}` : undefined;
  }
}

function parse(line: string): JournalEvent | undefined {
  try {
    const event = JSON.parse(line);
    return typeof event.type === "string" && typeof event.t === "number" ? event : undefined;
  } catch {
    return undefined;
  }
}

/** The first thing that is wrong with a closed journal, as a sentence; undefined if it is sound. */
export async function faultInShape(journal: AsyncIterable<Uint8Array>): Promise<string | undefined> {
  const shape = new Shape();
  let rest = Buffer.alloc(0);
  for await (const chunk of journal) {
    rest = Buffer.concat([rest, chunk]);
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      const fault = shape.add(rest.toString("utf8", 0, end));
      if (fault) return `Line ${shape.lines} of ${JOURNAL_FILE} ${fault}.`;
      rest = rest.subarray(end + 1);
    }
  }
  if (rest.length > 0) return `Line ${shape.lines + 1} of ${JOURNAL_FILE} is cut off.`;
  return shape.isEnded ? undefined : `${JOURNAL_FILE} has no end.`;
}
