import { stringify } from "csv-stringify/sync";
import type { Value } from "../core/channel.js";
import { formatQuantity } from "../core/quantity.js";
import { printableLines } from "../core/text.js";
import type { CsvStyle } from "../record/events.js";

/** Without it, Excel reads the file in the system's old code page. */
export const BOM = "\ufeff";

/** A spreadsheet may trim blanks before it looks for a formula, and in East Asia takes full-width signs too. */
const FORMULA = /^[\s\p{Cf}]*[=+\-@＝＋－＠]/u;
/** What a spreadsheet could read as a number, a date, a time or a truth value: 00123, 2412E05, 3-4, MAR-1, (5). */
const CONVERTIBLE = /\p{Nd}|^\s*(true|false)\s*$/iu;
/** Excel refuses a longer text in a formula. No number or date is that long. */
const LONGEST_LITERAL = 255;
const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** The two for Excel keep serial numbers as text in any spreadsheet, at the price of being awkward for programs. */
export type SheetStyle = CsvStyle | "excel" | "excel-semicolon";

const REMEMBERED_TEXTS = 1000;
const REMEMBERED_LENGTH = 200;

/** Writes cells so that a number stays a number, and text stays text and never becomes a formula. */
export class CsvFormat {
  readonly #delimiter: string;
  /** The same few states and names fill most cells, and quoting them each time would take most of a render. */
  readonly #quoted = new Map<string, string>();

  constructor(readonly style: SheetStyle) {
    this.#delimiter = style.endsWith("semicolon") ? ";" : ",";
  }

  cell(value: Value | null | undefined, decimals?: number | null): string {
    if (typeof value === "string") return this.#quoted.get(value) ?? this.#quote(value);
    if (typeof value !== "number") return String(value ?? "");
    const digits = formatQuantity(value, null, decimals);
    return this.#delimiter === ";" ? digits.replace(".", ",") : digits;
  }

  /** Joins what `cell` gave. */
  line(cells: readonly string[]): string {
    return `${cells.join(this.#delimiter)}\n`;
  }

  row(values: readonly (Value | null | undefined)[]): string {
    return this.line(values.map((value) => this.cell(value)));
  }

  #asText(text: string): string {
    const formula = FORMULA.test(text);
    if (this.style.startsWith("excel") && (formula || CONVERTIBLE.test(text)) && !TIMESTAMP.test(text)) {
      // Nothing may get out of the literal, even if the file is split at the other separator.
      if (text.length <= LONGEST_LITERAL && !/["\n]|[,;]\D/.test(text)) return `="${text}"`;
    }
    return formula ? `'${text}` : text;
  }

  #quote(text: string): string {
    const quoted = stringify([[this.#asText(printableLines(text))]], {
      delimiter: this.#delimiter,
      eof: false,
      quote_record_delimiter: true,
      // A spreadsheet set to the other separator would otherwise split the cell, and could find a formula in it.
      quoted_match: /[,;]/,
    });
    if (this.#quoted.size >= REMEMBERED_TEXTS) this.#quoted.clear();
    if (text.length <= REMEMBERED_LENGTH) this.#quoted.set(text, quoted);
    return quoted;
  }
}
