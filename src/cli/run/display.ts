import { printable, printableLines } from "../../core/text.js";
import type { JournalEvent } from "../../record/events.js";
import type { FinishedRun } from "../../record/result.js";
import type { LiveArea } from "../live-area.js";
import type { Output } from "../output.js";
import { table } from "../table.js";
import { eventLine } from "./event-lines.js";
import { slotLine } from "./summary.js";
import { UnitView } from "./unit-view.js";

const REDRAW_MS = 200;

/** The lines of the live view, from the latest unit of each slot. */
export type View = (units: ReadonlyMap<string | null, UnitView>) => string[];

const runView: View = (units) => {
  const single = units.get(null);
  if (single) return single.panel().map(printable);
  return units.size === 0 ? [] : table([...units.values()].map((unit) => unit.row())).split("\n");
};

/** Shows a run: lines that stay, and on a terminal a live view below them. */
export class Display {
  view: View = runView;
  readonly #output: Output;
  readonly #units = new Map<string | null, UnitView>();
  readonly #failedEarlier = new Map<string | null, number>();
  readonly #timer: NodeJS.Timeout | undefined;
  #live: LiveArea | undefined;
  #lines: string[] = [];
  #paused = false;

  private constructor(output: Output, live: LiveArea | undefined) {
    this.#output = output;
    this.#live = live;
    this.#timer = live && setInterval(() => this.draw(), REDRAW_MS).unref();
  }

  static async on(output: Output): Promise<Display> {
    if (!output.isTerminal) return new Display(output, undefined);
    const { LiveArea } = await import("../live-area.js");
    return new Display(output, new LiveArea(output));
  }

  /** For a resumed unit, before its start. */
  failedEarlier(slot: string | null, checks: number): void {
    this.#failedEarlier.set(slot, checks);
  }

  show(event: JournalEvent, slot: string | null): void {
    if (this.#live && event.type === "start") this.#units.set(slot, new UnitView(event, this.#failedEarlier.get(slot)));
    this.#units.get(slot)?.add(event);
    if (this.#output.congested && event.type !== "off") return;
    // In a rack's live view the rows count the passes.
    if (this.#live && slot !== null && (event.type === "start" || (event.type === "check" && event.verdict === "pass")))
      return;
    const line = eventLine(event, slot, !this.#live, this.#output);
    if (line !== undefined) this.print(line);
  }

  slotEnded(result: FinishedRun): void {
    this.print(slotLine(result, this.#output));
  }

  message(text: string): void {
    this.print(printableLines(text));
  }

  trace(line: string): void {
    if (!this.#output.congested) this.print(printable(line));
  }

  /** Shows a question, and holds everything else back until the returned function is called. */
  pause(question: string): (unanswered: boolean) => void {
    this.draw();
    this.#live?.clear();
    this.#paused = true;
    this.#output.write(question);
    return (unanswered) => {
      if (unanswered) this.#output.line();
      this.#paused = false;
      this.draw();
    };
  }

  /** Removes the live view. Anything that comes later is a plain line. */
  end(): void {
    clearInterval(this.#timer);
    this.#live?.clear();
    this.#live = undefined;
    this.#paused = false;
    this.draw();
  }

  /** Users' text in it must be printable already. */
  print(line: string): void {
    this.#lines.push(line);
    if (!this.#live) this.draw();
  }

  draw(): void {
    if (this.#paused) return;
    if (this.#lines.length > 0) {
      this.#live?.clear();
      this.#output.line(this.#lines.join("\n"));
      this.#lines = [];
    }
    const view = this.#live && !this.#output.congested ? this.view(this.#units) : [];
    if (view.length > 0) this.#live?.draw(["", ...view]);
  }
}
