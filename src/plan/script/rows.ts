import type { Value } from "../../core/channel.js";
import { columnKey } from "../../core/column.js";

/** A table keeps "1.10" as it was written. A script needs it for its sums. */
const DECIMAL = /^-?((0|[1-9]\d*)?\.\d+|\d(\.\d+)?e[-+]?\d+)$/i;

/** Gives a script the rows of a table, with each column under whatever spelling of its name the script has. */
export class ScriptRows {
  #words: Set<string> | undefined;
  readonly #spellings = new Map<string, string[]>();

  constructor(private readonly code: string) {}

  /** `cells` go by `columnKey`. An empty one becomes null. */
  of(cells: Record<string, Value>): Record<string, Value | null> {
    const entries = Object.entries(cells).flatMap(([key, cell]) => {
      const value = cell === "" ? null : DECIMAL.test(String(cell)) ? Number(cell) : cell;
      return this.#spellingsOf(key).map((name) => [name, value]);
    });
    return Object.fromEntries(entries);
  }

  #spellingsOf(key: string): string[] {
    this.#words ??= new Set(this.code.match(/(?<=\[")[^"\n]+(?="\])|[\p{L}\p{N}_]+/gu));
    const spellings = this.#spellings.get(key) ?? [key, ...[...this.#words].filter((word) => columnKey(word) === key)];
    this.#spellings.set(key, spellings);
    return spellings;
  }
}
