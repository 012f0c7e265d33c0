import { tidyText } from "../../core/decimal.js";
import { ask } from "./ask.js";
import { attach } from "./attach.js";
import { check } from "./check.js";
import { configure } from "./configure.js";
import type { Conduct, Written } from "./contract.js";
import { dwell } from "./dwell.js";
import { exec } from "./exec.js";
import { include } from "./include.js";
import { judge } from "./judge.js";
import { measure } from "./measure.js";
import { note } from "./note.js";
import { parallel } from "./parallel.js";
import { play } from "./play.js";
import { point } from "./point.js";
import { prompt } from "./prompt.js";
import { protect } from "./protect.js";
import { ramp } from "./ramp.js";
import { read } from "./read.js";
import { recall } from "./recall.js";
import { repeat } from "./repeat.js";
import { section } from "./section.js";
import { set } from "./set.js";
import { store } from "./store.js";
import { sweep } from "./sweep.js";
import { switchRelays } from "./switch.js";
import { until } from "./until.js";
import { zero } from "./zero.js";

/** The steps of a JSON plan, in the order that editors and messages offer them. */
export const STEPS = {
  set,
  switch: switchRelays,
  ramp,
  play,
  dwell,
  check,
  until,
  measure,
  point,
  protect,
  store,
  recall,
  configure,
  zero,
  section,
  repeat,
  sweep,
  parallel,
  include,
  exec,
  ask,
  attach,
  prompt,
  note,
};

/** A script also has calls that give it values, and judge its own. */
export const CALLS = { ...STEPS, read, judge };

export type StepName = keyof typeof CALLS;

/** What the steps that are not blocks become. */
export type StepCommand = Extract<ReturnType<(typeof CALLS)[StepName]["compile"]>, { do: StepName }>;

/** A step as its plan gave it, without inner steps. */
export type Given = { do: StepName } & Written;

/** A block has none of it. */
export function conductOf(step: { do: string }): Partial<Conduct<StepCommand>> {
  return CALLS[step.do as StepName] as Partial<Conduct<StepCommand>>;
}

/** The device whose output or set points a command can change. */
export function drivenBy(command: StepCommand): string | undefined {
  return conductOf(command).drives !== "nothing" && "device" in command ? command.device : undefined;
}

export function takesNoTime(command: StepCommand): boolean {
  return conductOf(command).instant?.(command) ?? false;
}

/** True if the step's name is more than a remark: it names a check or a block. */
export function usesName(step: StepName): boolean {
  return "name" in CALLS[step].keys;
}

export function describe(step: Given): string {
  return tidyText(step.name && !usesName(step.do) ? String(step.name) : CALLS[step.do].words(step));
}
