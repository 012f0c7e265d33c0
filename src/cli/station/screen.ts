// The live part of a station's terminal.
import { printable } from "../../core/text.js";
import { retestText, type SlotState, type StationState, shiftText, wordFor } from "../../station/state.js";
import { type Colour, paint } from "../colour.js";
import type { Output } from "../output.js";
import { verdictColour } from "../run/summary.js";
import type { UnitView } from "../run/unit-view.js";
import { table } from "../table.js";
import { bigWord } from "./big-word.js";

const MARGIN = 2;
const MOST_WRAPPED = 4;

type Units = ReadonlyMap<string | null, UnitView>;

/** `input` are the last lines: the question or the scan field. They are never cut off. */
export function screen(state: StationState, units: Units, input: readonly string[], output: Output): string[] {
  const { slots, shift, notice } = state;
  const [first] = slots;
  if (!first) return [];
  const wrap = (text: string | null, colour?: Colour): string[] => wrapped(text, output, colour);
  const foot = [...wrap(shiftText(shift)), ...wrap(notice, "alarm"), ...input];
  const room = output.rows - 3 - foot.length;
  const isRack = first.slot !== null;
  const featured = isRack ? featuredIn(state) : first;
  const rows = isRack ? rackRows(slots, units, output) : [];
  const panel = !isRack && first.state !== "idle" ? (panelOf(first, units)?.panel().map(printable) ?? []) : [];
  const caption = featured ? [...wrap(captionOf(featured, state)), ...wrap(featured.problem, "red")] : [];
  const below = [...caption, ...panel, ...rows];
  const letters = featured ? bigState(featured, output.columns - MARGIN, room - below.length - 1) : [];
  const colour = featured && colourOf(featured);
  const big = letters.map((line) => (colour ? paint(output, colour, line) : line));
  const head = [...big, ...(big.length > 0 ? [""] : []), ...below];
  const fitted =
    head.length > room ? [...head.slice(0, Math.max(0, room - 1)), "… Enlarge the window for the rest."] : head;
  return [...fitted, ...foot];
}

/** Breaks users' text into lines that fit. */
export function wrapped(text: string | null, output: Output, colour?: Colour, most: number = MOST_WRAPPED): string[] {
  const width = Math.max(10, output.columns - MARGIN);
  const lines = printable(text ?? "").match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S{1,${width}}`, "gu")) ?? [];
  return lines.slice(0, most).map((line) => (colour ? paint(output, colour, line) : line));
}

function bigState(shown: SlotState, columns: number, rows: number): string[] {
  const named = shown.slot === null ? [] : bigWord(`${shown.slot} ${wordFor(shown)}`, columns, rows);
  return named.length > 0 ? named : bigWord(wordFor(shown), columns, rows);
}

/** What a rack shows large: a slot that may be on, or else the unit that was done last and is still in its place. */
function featuredIn({ slots, shift }: StationState): SlotState | undefined {
  const done = shift.recent.map((unit) => slots.find(({ slot, verdict }) => slot === unit.slot && verdict !== null));
  return slots.find(({ unsafe }) => unsafe) ?? done.find((slot) => slot !== undefined);
}

function captionOf(shown: SlotState, { simulated }: StationState): string {
  const { slot, dut, retest, reason } = shown;
  const subject = [slot !== null && `Slot ${slot}`, wordFor(shown), dut, simulated && "(SIMULATED)"];
  return [...subject, retest && retestText(retest), reason].filter(Boolean).join("  ");
}

/** A unit that is only just starting has no view yet, and must not show the last one's. */
function panelOf({ slot, dut }: SlotState, units: Units): UnitView | undefined {
  const unit = units.get(slot);
  return unit?.start.dut === dut ? unit : undefined;
}

function rackRows(slots: readonly SlotState[], units: Units, output: Output): string[] {
  const heads = table(slots.map((each) => [each.slot ?? "", wordFor(each), each.dut ?? "", "|"])).split("\n");
  return slots.map((each, index) => {
    const { state, retest, problem, reason } = each;
    const live = state === "asking" ? ["Waits for an answer"] : (panelOf(each, units)?.cells() ?? []);
    const rest = [
      retest && `(retest, was ${retest.verdict.toUpperCase()})`,
      ...(state === "idle" ? [problem ?? reason] : live),
    ];
    const colour = colourOf(each);
    const head = heads[index]?.slice(0, -1) ?? "";
    const text = printable(rest.filter(Boolean).join("  ")).slice(
      0,
      Math.max(0, output.columns - MARGIN - head.length),
    );
    return (colour ? paint(output, colour, head) : head) + text;
  });
}

function colourOf({ unsafe, failing, verdict, problem }: SlotState): Colour | undefined {
  if (unsafe || failing) return "red";
  if (verdict) return verdictColour(verdict);
  return problem ? "yellow" : undefined;
}
