import { READ_BACK } from "../../engine/step-kinds.js";
import type { JournalEvent, StepEvent } from "../../record/events.js";
import type { Unit } from "../prepare.js";

/** These only hold other steps. */
const BLOCKS = new Set(["section", "repeat", "sweep", "parallel", "include", "leave"]);
/** These name one channel, so a read-back can serve them. */
const OF_ONE_CHANNEL = new Set(["check", "measure"]);

export interface Spent {
  ms: number;
  steps: number;
  longest: { ms: number; step: string; text: string };
}

/** Where a rehearsal's time went. Steps that run side by side share it equally. */
export class TimeSpent {
  /** By the kind of step. */
  readonly kinds = new Map<string, Spent>();
  /** By device: the time of readings that a `settle` in the bench file would spare. */
  readonly spareable = new Map<string, number>();
  /** Before the first step. */
  startMs = 0;
  readonly #unit: Unit;
  readonly #open = new Map<string, { event: StepEvent; ms: number; rereads?: string }>();
  #t: number | undefined;
  #readBack: string | undefined;

  constructor(unit: Unit) {
    this.#unit = unit;
  }

  add(event: JournalEvent): void {
    if (event.type !== "step" && event.type !== "done" && event.type !== "stopping") return;
    if (this.#t === undefined) this.startMs = event.t;
    for (const open of this.#open.values()) open.ms += (event.t - (this.#t ?? event.t)) / this.#open.size;
    this.#t = event.t;
    if (event.type === "step") this.#begin(event);
    else for (const id of event.type === "done" ? [event.id] : [...this.#open.keys()]) this.#end(id);
  }

  #begin(event: StepEvent): void {
    if (BLOCKS.has(event.do)) return;
    const { channel, average = 1 } = event.command;
    const rereads = OF_ONE_CHANNEL.has(event.do) && average === 1 && String(channel).startsWith(`${this.#readBack}.`);
    this.#open.set(event.id, { event, ms: 0, rereads: rereads ? this.#readBack : undefined });
    this.#readBack = undefined;
  }

  #end(id: string): void {
    const open = this.#open.get(id);
    if (!open) return;
    this.#open.delete(id);
    const { event, ms, rereads } = open;
    const spent = this.kinds.get(event.do) ?? { ms: 0, steps: 0, longest: { ms: -1, step: "", text: "" } };
    const longest = ms > spent.longest.ms ? { ms, step: event.step, text: event.text } : spent.longest;
    this.kinds.set(event.do, { ms: spent.ms + ms, steps: spent.steps + 1, longest });
    if (rereads) this.spareable.set(rereads, (this.spareable.get(rereads) ?? 0) + ms);
    const [device = ""] = String(event.command.device ?? event.command.channel).split(".");
    const config = this.#unit.devices.get(device);
    if (READ_BACK.has(event.do) && config && config.settleMs === undefined) this.#readBack = device;
  }
}
