import { randomUUID } from "node:crypto";
import type { VNode } from "preact";
import { realClock } from "../../core/real-clock.js";
import { RunSummary } from "../../report/summary/run.js";
import { renderHtml } from "../../report/views/limited.js";
import type { StationState } from "../state.js";
import type { News } from "./messages.js";
import { Head, Live, Notice, Plots, Prompt, Recent, Tally, titleOf } from "./views.js";

/** Four missed heartbeats. */
const STALE_AFTER_MS = 2000;
const CURVES_EVERY_MS = 500;

/** A piece of the page, drawn once however many browsers ask for it. */
interface Part {
  html: string;
  /** When it last came out differently. */
  version: number;
  /** What it was drawn from, and when. */
  source: string;
  drawnAt: number;
  drawing?: Promise<void>;
}

export interface View {
  /** Tells one start of a station from the next. */
  id: string;
  version: number;
  title: string;
  /** HTML, by the id of the element that holds it. */
  parts: Record<string, string>;
}

/** What the page's thread knows of the station. */
export class Board {
  readonly id: string = randomUUID();
  state: StationState;
  readonly #runs = new Map<string | null, { run: RunSummary; events: number }>();
  readonly #parts = new Map<string, Part>();
  #pictures = new Map<string, Uint8Array>();
  #states = 0;
  #version = 0;
  #heardAt = realClock.now();

  readonly #onShown: (prompt: string) => void;
  #shown: string[] = [];

  /** `onShown` hears once of each prompt that a browser or a program has fetched. */
  constructor(state: StationState, onShown: (prompt: string) => void) {
    this.state = state;
    this.#onShown = onShown;
  }

  /** The state, for somebody who is about to see it. */
  show(): StationState {
    const open = this.state.slots.flatMap(({ prompt }) => prompt?.id ?? []);
    for (const id of open) if (!this.#shown.includes(id)) this.#onShown(id);
    this.#shown = open;
    return this.state;
  }

  /** True while the station itself stands still. */
  get stale(): boolean {
    return realClock.now() - this.#heardAt > STALE_AFTER_MS;
  }

  hear({ state, events, pictures }: News): void {
    this.#heardAt = realClock.now();
    for (const [slot, event] of events) {
      const known = this.#runs.get(slot);
      if (event.type === "start") this.#runs.set(slot, { run: new RunSummary(event), events: 0 });
      else if (known) {
        known.run.add(event);
        known.events++;
      }
    }
    if (!state) return;
    this.state = state;
    this.#states++;
    const isOpen = ([id]: [string, unknown]): boolean => state.slots.some(({ prompt }) => prompt?.id === id);
    this.#pictures = new Map([...this.#pictures, ...pictures].filter(isOpen));
  }

  picture(id: string): { name: string; bytes: Uint8Array } | undefined {
    const name = this.state.slots.find(({ prompt }) => prompt?.id === id)?.prompt?.image;
    const bytes = this.#pictures.get(id);
    return name && bytes ? { name, bytes } : undefined;
  }

  /** The parts that have changed `since` a version. `curves` are the tiles whose curves are unfolded. */
  async view(since: number, curves: readonly string[]): Promise<View> {
    const state = this.show();
    const wanted: [string, Part][] = [];
    const want = (id: string, source: string, view: VNode, restMs = 0): number =>
      wanted.push([id, this.#part(id, source, view, restMs)]);
    const ofState = String(this.#states);
    want("tally", ofState, <Tally {...state} />);
    want("notice", ofState, <Notice {...state} />);
    want("recent", ofState, <Recent {...state} />);
    for (const [index, slot] of state.slots.entries()) {
      const known = this.#runs.get(slot.slot);
      // A unit that is only just starting must not show the last one's readings.
      const isOwn = known?.run.start.dut === slot.dut && (slot.state === "idle" || !known.run.end);
      const run = isOwn ? known.run : undefined;
      const ofRun = `${run?.start.id} ${run && known?.events} ${slot.state}`;
      want(`head-${index}`, ofState, <Head {...slot} />);
      want(`prompt-${index}`, ofState, <Prompt {...slot} />);
      want(`live-${index}`, ofRun, <Live run={run} running={slot.state !== "idle"} />);
      if (curves.includes(String(index))) want(`curves-${index}`, ofRun, <Plots run={run} />, run && CURVES_EVERY_MS);
    }
    await Promise.all(wanted.map(([, part]) => part.drawing));
    const parts = wanted.filter(([, { version }]) => version > since).map(([id, { html }]) => [id, html]);
    return { id: this.id, version: this.#version, title: titleOf(state), parts: Object.fromEntries(parts) };
  }

  #part(id: string, source: string, view: VNode, restMs: number): Part {
    const part = this.#parts.get(id) ?? { html: "", version: 0, source: "", drawnAt: -Infinity };
    this.#parts.set(id, part);
    if (part.drawing || part.source === source || realClock.now() - part.drawnAt < restMs) return part;
    Object.assign(part, { source, drawnAt: realClock.now() });
    part.drawing = renderHtml(view)
      .then((html) => {
        if (html !== part.html) Object.assign(part, { html, version: ++this.#version });
      })
      .finally(() => {
        part.drawing = undefined;
      });
    return part;
  }
}
