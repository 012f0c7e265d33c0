import { isNumeric } from "../../core/channel.js";
import type { Carried } from "../../engine/devices/totals.js";
import { expects, PLAN_PLACE, PLAN_SPAN } from "../../engine/judging/spans.js";
import { Tally } from "../../engine/judging/verdict.js";
import type { Resumption } from "../../engine/restore.js";
import { rampTimeAt, rampValueAt } from "../../engine/steps/ramp.js";
import type { Watch } from "../../plan/command.js";
import type { Step } from "../../plan/plan.js";
import type {
  CheckEvent,
  DoneEvent,
  GapEvent,
  HeldEvent,
  HeldState,
  IdentifiedEvent,
  JournalEvent,
  ReadingEvent,
  StartEvent,
} from "../../record/events.js";
import { Watched } from "./open-watches.js";

/** Where samples come at least this often, the last one marks the break. Otherwise the runner's signs of life do. */
const CLOSELY_SAMPLED_MS = 5000;

/** A step or a block that has begun and not ended. */
interface Underway {
  step: Step;
  /** Undefined for a ramp whose supply has not yet been set to its start. */
  sinceT: number | undefined;
  /** Time since then that does not count. */
  lostMs: number;
  tripped: boolean;
  /** For a block: it is open. */
  entered?: boolean;
  rampFrom?: number;
}

/** Works out from a journal where its run stood at the break. Only watched, powered time counts. */
export class Progress {
  readonly #start: StartEvent;
  readonly #planWatches: readonly Watch[];
  readonly #watched: Watched;
  readonly #tally = new Tally();
  readonly #identities = new Map<string, IdentifiedEvent>();
  readonly #held = new Map<string, HeldState>();
  readonly #underway = new Map<string, Underway>();
  readonly #readT = new Map<string, number>();
  readonly #latest = new Map<string, ReadingEvent>();
  readonly #offT = new Map<string, number>();
  /** For each device, or for all of them (null): since when nothing is known of it. */
  readonly #darkSinceT = new Map<string | null, number>();
  #lastT = 0;
  /** When an output was last switched on, and when anything in a supply last changed. */
  #switchedOnT = 0;
  #changedT = 0;
  #stopped = false;
  /** The plan's clock at the last answer, and how far the record's time was ahead of it by the break. */
  #answeredAt = 0;
  #behindMs = 0;

  constructor(start: StartEvent, planWatches: readonly Watch[]) {
    this.#start = start;
    this.#planWatches = planWatches;
    this.#watched = new Watched(start);
  }

  began(step: Step, t: number): void {
    const { command } = step;
    // An earlier resume announced it a second time.
    if (this.#underway.has(step.id)) return;
    this.#watched.open(PLAN_SPAN, PLAN_PLACE.step, this.#planWatches, t, 0);
    if ("watch" in command)
      this.#watched.open(step.id, step.position, command.watch, t, this.#poweredSince(this.#switchedOnT, t));
    const underway: Underway = { step, sinceT: t, lostMs: 0, tripped: false };
    if (command.do === "ramp") {
      const held = this.#held.get(command.device)?.[command.level];
      underway.rampFrom = command.from ?? held ?? 0;
      if (held !== underway.rampFrom) underway.sinceT = undefined;
    }
    this.#underway.set(step.id, underway);
  }

  add(event: JournalEvent): void {
    this.#watched.add(event);
    if (event.type === "stopping") this.#stopped = true;
    if (!this.#stopped) this.#lastT = Math.max(this.#lastT, event.t);
    if (event.type === "reading" && !this.#stopped) this.#readT.set(event.device, event.t);
    if (event.type === "reading") this.#latest.set(event.device, event);
    if (event.type === "off" && event.confirmed) this.#offT.set(event.device, event.t);
    if (event.type === "identified") this.#identities.set(event.device, event);
    if (event.type === "lost") this.#darken(event.device, event.fromT);
    if (event.type === "gap") this.#gap(event);
    if (event.type === "held") this.#hold(event);
    if (event.type === "check") this.#judge(event);
    if (event.type === "done") this.#done(event);
  }

  /** A step that was under way, as it has to be carried out now. */
  adjusted(step: Step): Step {
    const from = this.#underway.get(step.id)?.rampFrom;
    return step.command.do === "ramp" && from !== undefined ? { ...step, command: { ...step.command, from } } : step;
  }

  resumption(inCleanup: boolean): Resumption {
    const breakT = this.#breakT();
    const held = structuredClone(this.#held);
    const served = new Map<string, number>();
    const blocks: Resumption["blocks"][number][] = [];
    for (const { step, sinceT = breakT, lostMs, tripped, entered, rampFrom = 0 } of this.#underway.values()) {
      let servedMs = Math.max(0, breakT - sinceT - lostMs);
      const { command } = step;
      const state = "device" in command ? held.get(command.device) : undefined;
      if (command.do === "ramp" && state && servedMs > 0) {
        servedMs = Math.min(servedMs, rampTimeAt(command, rampFrom, state[command.level] ?? rampFrom));
        state[command.level] = rampValueAt(command, rampFrom, servedMs, this.#decimals(command.device, command.level));
      }
      // Off comes first in a step, so it may have been carried out already.
      if (state && "output" in command && command.output === false) state.output = false;
      if (state?.closed && command.do === "switch") {
        state.closed = state.closed.filter((relay) => !command.off.includes(relay));
        state.output = state.closed.length > 0;
      }
      if (entered) blocks.push({ step, servedMs, tripped });
      else served.set(step.id, servedMs);
    }
    const planMs = Math.max(this.#answeredAt, breakT - this.#behindMs);
    const settledMs = this.#poweredSince(this.#changedT, breakT);
    const watched = this.#watched.histories();
    return {
      breakT,
      planMs,
      tally: this.#tally,
      identities: this.#identities,
      held,
      blocks,
      served,
      settledMs,
      watched,
      carried: this.#carried(),
      inCleanup,
    };
  }

  /** An output that was on at its last reading may have stayed so until it was confirmed off, or else for good. */
  #carried(): Map<string, Carried> {
    const carried = this.#start.devices.map(({ name, channels }): [string, Carried] => {
      const { t = 0, v = [] } = this.#latest.get(name) ?? {};
      const reading = Object.fromEntries(
        channels.slice(0, v.length).map((channel, index) => [channel.name, v[index] ?? null]),
      );
      const unseenMs = reading.output === true ? Math.max(0, (this.#offT.get(name) ?? Number.MAX_VALUE) - t) : 0;
      return [name, { reading, unseenMs }];
    });
    return new Map(carried);
  }

  #done({ id, t, at }: DoneEvent): void {
    const underway = this.#underway.get(id);
    const command = underway?.step.command;
    if (underway && command?.do === "enter") underway.entered = true;
    else this.#end(id);
    if (command?.do === "leave") this.#end(command.opened);
    this.#answeredAt = at;
    this.#behindMs = t - at;
  }

  /** Zero if no output is on. */
  #poweredSince(fromT: number, t: number): number {
    return [...this.#held.values()].some(({ output }) => output) ? Math.max(0, t - fromT) : 0;
  }

  #end(id: string): void {
    this.#underway.delete(id);
    this.#watched.close(id);
  }

  #breakT(): number {
    const lastReadings = this.#start.devices
      .filter(({ sampleMs }) => sampleMs !== null && sampleMs <= CLOSELY_SAMPLED_MS)
      .map(({ name }) => this.#readT.get(name) ?? 0);
    return Math.min(this.#lastT, ...this.#darkSinceT.values(), ...lastReadings);
  }

  #decimals(device: string, level: string): number {
    const channel = this.#start.devices
      .find(({ name }) => name === device)
      ?.channels.find(({ name }) => name === `${level}Set`);
    return channel && isNumeric(channel) ? channel.decimals : 2;
  }

  #darken(device: string | null, fromT: number): void {
    this.#darkSinceT.set(device, Math.min(fromT, this.#darkSinceT.get(device) ?? Infinity));
  }

  #gap({ device, cause, fromT, t, recovered }: GapEvent): void {
    if (!recovered) return void this.#darken(device, fromT);
    if (cause === "resume") {
      this.#darkSinceT.clear();
      for (const { name } of this.#start.devices) this.#readT.set(name, t);
    }
    this.#darkSinceT.delete(device);
    if (cause !== "link") this.#behindMs += t - fromT;
    for (const underway of this.#underway.values()) {
      underway.lostMs += Math.max(0, t - Math.max(fromT, underway.sinceT ?? t));
    }
  }

  #hold({ device, state, t }: HeldEvent): void {
    if (state.output && !this.#held.get(device)?.output) {
      this.#held.delete(device);
      this.#switchedOnT = t;
    }
    this.#changedT = t;
    this.#held.set(device, state);
    for (const underway of this.#underway.values()) {
      const { command } = underway.step;
      if (command.do === "ramp" && command.device === device && state[command.level] === underway.rampFrom)
        underway.sinceT ??= t;
    }
  }

  #judge(event: CheckEvent): void {
    this.#tally.add(event);
    if (event.kind !== "trip" || event.verdict !== "pass") return;
    for (const underway of this.#underway.values()) {
      const { command } = underway.step;
      const expected = command.do === "enter" ? command.expectTrip : undefined;
      if (expects(expected, event.channel?.split(".")[0] ?? "", String(event.value))) underway.tripped = true;
    }
  }
}
