import { cutShort, printableLines } from "../../core/text.js";

/** Keeps the first few of any number of things, and counts them all. */
export class Capped<T> {
  readonly items: T[] = [];
  total = 0;

  constructor(readonly limit: number) {}

  add(item: T): void {
    this.total++;
    if (this.items.length < this.limit) this.items.push(item);
  }
}

/** A user's text as a report shows it: control characters spelt out, and cut short if it is very long. */
export function clip(text: string, length = 400): string {
  return printableLines(cutShort(text, length));
}
