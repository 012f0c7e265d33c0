import { tidy } from "../../core/decimal.js";
import { describeFailure } from "../../engine/judging/judge.js";
import { INFORMING } from "../../engine/step-kinds.js";
import type { RampOutcome } from "../../engine/steps/ramp.js";
import type { Levels } from "../../instruments/instrument.js";
import { LEVELS } from "../../instruments/supply.js";
import type { CommandOf } from "../../plan/command.js";
import type { JournalEvent, Outcome, StepEvent } from "../../record/events.js";
import type { Unit } from "../prepare.js";

/** A plan can have any number of ramps, checks and warnings. */
const MOST_LISTED = 20;

export interface DeviceObservations {
  readings: number;
  firstT: number;
  lastT: number;
  /** The highest set points that the plan gave, and the highest values that were measured. */
  set: Levels;
  measured: Levels;
}

/** What a rehearsal's events show, in bounded memory. */
export class Observations {
  readonly devices = new Map<string, DeviceObservations>();
  /** By the ramp in words. */
  readonly ramps = new Map<string, RampOutcome & { step: string; wholeMs: number }>();
  /** The first failure of each check, by its name. */
  readonly failures = new Map<string, string>();
  readonly warnings: string[] = [];
  checks = 0;
  /** True if the plan ran to its end. */
  finished = false;
  /** True once the plan has been given a reading. */
  toldOfLoad = false;
  /** The checks whose computed value was no number. */
  readonly valueless = new Set<string>();
  lastStep: StepEvent | undefined;
  #madeUpAnswer = false;
  /** True if the next check is that of a tool or a console. */
  #transcribed = false;
  readonly #unit: Unit;
  readonly #ramping = new Map<string, StepEvent>();

  constructor(unit: Unit) {
    this.#unit = unit;
    for (const name of unit.devices.keys())
      this.devices.set(name, { readings: 0, firstT: 0, lastT: 0, set: {}, measured: {} });
  }

  /** True if an error here could come from the simulation alone: its load, its memory groups, or a made-up answer. */
  dependsOnGuess({ code, reason }: Outcome): boolean {
    // A plain Error is the plan's own word on what it has read. A TypeError and the like are mistakes on any load.
    if (code === "PLAN" && this.toldOfLoad && /\d {2}Error: /.test(reason)) return true;
    const recallsFromUnit = this.lastStep?.do === "recall" && this.#hasOwnGroups(this.lastStep.command.device);
    return this.#madeUpAnswer || recallsFromUnit;
  }

  /** The default, or else the answer that a good unit would get. */
  answer({ type, as, choices, check, default: fallback }: CommandOf<"prompt">): string {
    if (fallback !== undefined || type === "confirm") return "";
    this.#madeUpAnswer ||= as !== null || type !== "text";
    const { equals, min, max } = check?.limit.bounds ?? {};
    const number = tidy(((min ?? max ?? 0) + (max ?? min ?? 0)) / 2);
    return String(equals ?? { text: "", yesNo: "yes", number, choice: choices?.[0] }[type]);
  }

  add(event: JournalEvent): void {
    switch (event.type) {
      case "step":
        if (event.do !== "leave" && !event.step.startsWith("cleanup")) this.lastStep = event;
        if (INFORMING.has(event.do)) this.toldOfLoad = true;
        if (event.do === "ramp") this.#ramping.set(event.id, event);
        break;
      case "done": {
        const ramp = this.#ramping.get(event.id);
        this.#ramping.delete(event.id);
        if (ramp && this.ramps.size < MOST_LISTED)
          this.ramps.set(ramp.text, { ...(event.value as RampOutcome), step: ramp.step, wholeMs: event.t - ramp.t });
        break;
      }
      case "reading":
        this.#reading(event.device, event.t, event.v);
        break;
      case "held":
        raise(this.devices.get(event.device)?.set, event.state);
        break;
      case "check":
        if (event.verdict !== "retried") this.checks++;
        if (event.channel === null && event.value === null && !this.#judgesText()) {
          if (this.valueless.size < MOST_LISTED) this.valueless.add(event.name);
        } else if (event.verdict === "fail" && this.failures.size < MOST_LISTED && !this.failures.has(event.name)) {
          this.failures.set(event.name, describeFailure(event));
        }
        this.#transcribed = false;
        break;
      case "stopping":
        this.finished = event.cause === "finished";
        break;
      case "transcript":
        this.#transcribed = true;
        this.#madeUpAnswer ||= event.output === "" && this.lastStep?.command.as !== undefined;
        break;
      case "warning":
        if (this.warnings.length < MOST_LISTED) this.warnings.push(event.text);
    }
  }

  #judgesText(): boolean {
    return this.#transcribed || typeof this.lastStep?.command.value === "string";
  }

  #hasOwnGroups(device: unknown): boolean {
    const model = this.#unit.devices.get(String(device))?.model;
    return model?.kind === "supply" && model.ownGroups;
  }

  #reading(device: string, t: number, values: readonly unknown[]): void {
    const seen = this.devices.get(device);
    const model = this.#unit.devices.get(device)?.model;
    if (!seen || !model) return;
    if (seen.readings++ === 0) seen.firstT = t;
    seen.lastT = t;
    // A supply's first two channels are its voltage and current.
    if (model.kind === "supply") raise(seen.measured, { voltage: Number(values[0]), current: Number(values[1]) });
  }
}

function raise(highest: Levels | undefined, levels: Levels): void {
  for (const level of LEVELS) {
    const value = levels[level];
    if (highest && value !== undefined) highest[level] = Math.max(highest[level] ?? 0, value);
  }
}
