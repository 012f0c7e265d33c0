// The one gate between a plan and the bench. The preflight and the run both use it, for JSON steps and script calls.
import type { z } from "zod";
import { tidyText } from "../../core/decimal.js";
import type { Flaw } from "../../input/validate.js";
import type { Command } from "../command.js";
import { CALLS, type Given, remarks, type StepInput, type StepName, usesName } from "../schema/steps.js";
import * as blocks from "./blocks.js";
import { Checker, type Surroundings } from "./checker.js";
import * as driving from "./driving.js";
import * as judging from "./judging.js";
import { compareSettings } from "./neighbours.js";

export type Action = Command | blocks.Block;

/** An action that comes with flaws may be incomplete. It helps the preflight to look further, and is never run. */
export interface Compiled {
  action: Action | undefined;
  flaws: Flaw[];
  warnings: Flaw[];
}

type Builder<Name extends StepName> = (input: StepInput<Name>, checker: Checker) => Action | undefined;

const BUILDERS: { [Name in StepName]: Builder<Name> } = {
  set: driving.set,
  ramp: driving.ramp,
  protect: driving.protect,
  store: driving.store,
  recall: driving.recall,
  configure: driving.configure,
  zero: driving.zero,
  check: judging.check,
  until: judging.until,
  judge: judging.judge,
  section: blocks.section,
  repeat: blocks.repeat,
  sweep: blocks.sweep,
  parallel: blocks.parallel,
  include: blocks.include,
  dwell: (input, checker) => ({
    do: "dwell",
    forMs: input.for,
    watch: judging.compileWatches(input.watch, checker, input.onFail),
  }),
  read: ({ device }, checker) => checker.device(device) && { do: "read", device },
  note: ({ text }) => ({ do: "note", text }),
  prompt: (input, checker) => {
    if (input.default === undefined && !checker.around.canAsk) {
      checker.lack([], 'Nobody is there to answer this prompt. Give it a "default", or run the plan in a terminal.');
    }
    return { do: "prompt", text: input.text, as: input.as ?? null, default: input.default, timeoutMs: input.timeout };
  },
};

export function compile(given: Given, around: Surroundings): Compiled {
  const { do: step, name: written, description, ...keys } = given;
  const name = typeof written === "string" ? tidyText(written) : written;
  const checker = new Checker(around);
  checker.parse(remarks, usesName(step) ? { description } : { name, description });
  const input = checker.parse(CALLS[step] as z.ZodType, usesName(step) ? { name, ...keys } : keys);
  compareSettings(given, checker);
  const build = BUILDERS[step] as (input: unknown, checker: Checker) => Action | undefined;
  const action = input === undefined ? undefined : build(input, checker);
  const flaws = checker.flaws.map((flaw) => ({ ...flaw, message: hintFor(flaw, given) ?? flaw.message }));
  return { action, flaws, warnings: checker.warnings };
}

/** For the mistakes where "unknown" or "missing" would leave the author wondering. */
function hintFor({ path: [key] }: Flaw, given: Given): string | undefined {
  if (key === "expectTrip" && given.do !== "section") {
    return 'Only a section takes "expectTrip". Put this step in a section, and move the key there.';
  }
  if (key === "timeout" && given.do === "until" && given.timeout === undefined) {
    return '"timeout" is missing: a unit that never gets there would stay powered for ever. Add the longest wait.';
  }
  return undefined;
}

export function isBlock(action: Action): action is blocks.Block {
  return "enter" in action;
}
