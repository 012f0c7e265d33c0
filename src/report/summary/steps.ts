import type { CheckEvent, DoneEvent, OutlineStep, StepEvent } from "../../record/events.js";
import { Capped, clip } from "./capped.js";
import { type Span, Spans } from "./spans.js";

const MOST_SECTIONS = 100;
const SPANS_PER_SECTION = 50;
const MOST_LISTED = 100;
const MOST_OPEN = 100;

/** Which steps ran, which are under way, and when each outermost section was. */
export class StepsSummary {
  /** The steps as they came, which is all that is known of a script. */
  readonly first = new Capped<OutlineStep>(MOST_LISTED);
  readonly #waiting: Map<string, OutlineStep>;
  readonly #open = new Map<string, StepEvent>();
  readonly #sections = new Map<string, Spans>();
  #askedMs = 0;

  constructor(outline: readonly OutlineStep[]) {
    this.#waiting = new Map(outline.map((step) => [step.step, step]));
  }

  began(step: StepEvent): void {
    if (step.do === "leave") return;
    this.first.add(step);
    this.#waiting.delete(step.step);
    if (this.#open.size < MOST_OPEN) this.#open.set(step.id, step);
  }

  ended({ id, t }: Pick<DoneEvent, "id" | "t">): void {
    const step = this.#open.get(id);
    this.#open.delete(id);
    if (step?.do === "prompt") this.#askedMs += t - step.t;
    if (step?.section[0] === undefined) return;
    const name = clip(step.section[0]);
    if (!this.#sections.has(name) && this.#sections.size < MOST_SECTIONS) {
      this.#sections.set(name, new Spans(SPANS_PER_SECTION));
    }
    this.#sections.get(name)?.add(step.t, t);
  }

  /** A check that stops the run gets no answer, but it has been carried out. */
  judged({ step, t }: Pick<CheckEvent, "step" | "t">): void {
    const open = this.open.findLast((each) => each.step === step);
    if (open) this.ended({ id: open.id, t });
  }

  /** The runner went away at `t`. A step that a resumed run takes up again is announced again. */
  brokeOff(t: number): void {
    for (const id of this.#open.keys()) this.ended({ id, t });
  }

  /** How long prompts have waited, up to `untilT`. */
  askedMs(untilT: number): number {
    return this.#askedMs + untilT - (this.open.find((step) => step.do === "prompt")?.t ?? untilT);
  }

  get neverRan(): OutlineStep[] {
    return [...this.#waiting.values()];
  }

  /** Begun and not done: under way in a live run, and cut short in a finished one. */
  get open(): StepEvent[] {
    return [...this.#open.values()];
  }

  /** With the open steps counted up to `untilT`. */
  sections(untilT: number): Map<string, Span[]> {
    const sections = new Map([...this.#sections].map(([name, spans]) => [name, [...spans.all]]));
    for (const { section, t } of this.#open.values()) {
      if (section[0] === undefined) continue;
      const name = clip(section[0]);
      sections.set(name, [...(sections.get(name) ?? []), { fromT: t, t: untilT }]);
    }
    return sections;
  }
}
