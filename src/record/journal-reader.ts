import type { FileHandle } from "node:fs/promises";
import { join } from "node:path";
import { type BenchseqError, invalidInput, messageOf } from "../core/errors.js";
import { open, patiently } from "../core/files.js";
import { FORMAT, type JournalEvent, type StartEvent } from "./events.js";

export const JOURNAL_FILE = "journal.jsonl";

/** Small enough that working through one batch never keeps a running bench waiting for long. */
const CHUNK_BYTES = 32 * 1024;
const NEWLINE = 0x0a;

/** Reads a journal in flat memory. It keeps its place, so that a growing journal can be followed. */
export class JournalReader {
  /** The end of the last whole event that was read. What follows is torn, or still being written. */
  offset = 0;
  #lines = 0;
  readonly #path: string;

  constructor(readonly folder: string) {
    this.#path = join(folder, JOURNAL_FILE);
  }

  /** Yields, in batches, the events added since the last call. Throws `INVALID_INPUT` if it is no sound journal. */
  async *batches(): AsyncGenerator<JournalEvent[]> {
    const file = await this.#open();
    try {
      let buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      for (;;) {
        const { bytesRead } = await patiently(() => file.read(buffer, 0, buffer.length, this.offset));
        const end = buffer.subarray(0, bytesRead).lastIndexOf(NEWLINE);
        if (end < 0) {
          if (bytesRead < buffer.length) break;
          buffer = Buffer.allocUnsafe(buffer.length * 2);
          continue;
        }
        const lines = buffer.toString("utf8", 0, end).split("\n");
        const events = parseUntilDamage(lines);
        const whole = events.length === lines.length;
        if (this.#lines === 0) this.#checkStart(events[0]);
        this.#lines += events.length;
        this.offset += whole ? end + 1 : endOfLine(buffer, events.length);
        if (events.length > 0) yield events;
        if (!whole) return await this.#refuseUnlessTorn(file);
      }
      if (this.#lines === 0) this.#checkStart(undefined);
    } finally {
      await file.close();
    }
  }

  async #open(): Promise<FileHandle> {
    try {
      return await open(this.#path, "r");
    } catch (error) {
      const message = `This is not a record: its ${JOURNAL_FILE} cannot be read (${messageOf(error)}). Name a run's folder.`;
      throw invalidInput([{ file: this.folder, message }]);
    }
  }

  #checkStart(first: JournalEvent | undefined): void {
    if (first?.type !== "start") throw this.#damaged("This is not a benchseq journal: it has no start event.");
    if (first.format !== FORMAT) {
      throw this.#damaged(
        `This record has format ${first.format}, and this benchseq reads ${FORMAT}. Upgrade benchseq.`,
      );
    }
  }

  /** A power cut can tear the last line. Damage with more lines behind it is something else. */
  async #refuseUnlessTorn(file: FileHandle): Promise<void> {
    let lineEnds = 0;
    for await (const chunk of file.createReadStream({ start: this.offset, autoClose: false })) {
      for (const byte of chunk) if (byte === NEWLINE) lineEnds++;
      if (lineEnds > 1) throw this.#damaged("This line of the journal is damaged. Restore the record from a copy.");
    }
  }

  #damaged(message: string): BenchseqError {
    return invalidInput([{ file: this.#path, line: this.#lines + 1, message }]);
  }
}

function parseUntilDamage(lines: readonly string[]): JournalEvent[] {
  const events: JournalEvent[] = [];
  try {
    for (const line of lines) {
      const event = JSON.parse(line);
      if (typeof event.type !== "string" || typeof event.t !== "number") break;
      events.push(event);
    }
  } catch {
    // The caller sees that it got fewer events than lines.
  }
  return events;
}

function endOfLine(buffer: Buffer, lines: number): number {
  let end = 0;
  for (let line = 0; line < lines; line++) end = buffer.indexOf(NEWLINE, end) + 1;
  return end;
}

/** Every event of the record in `folder`, in batches. */
export function readJournal(folder: string): AsyncGenerator<JournalEvent[]> {
  return new JournalReader(folder).batches();
}

export async function readStart(folder: string): Promise<StartEvent> {
  for await (const [first] of readJournal(folder)) if (first?.type === "start") return first;
  throw invalidInput([{ file: folder, message: "The journal is empty." }]);
}
