import { positiveDuration, wholeNumber } from "../../input/fields.js";
import { blockKeys, blockName, compileBlock, named, type Shape } from "../compile/blocks.js";
import { MAX_ROUNDS } from "../compile/series.js";
import { defineBlock } from "./contract.js";

export const repeat = defineBlock({
  description: "Runs its steps again and again.",
  keys: {
    name: blockName,
    times: wholeNumber(0, MAX_ROUNDS).optional().describe("The number of rounds."),
    for: positiveDuration.optional().describe("Begins new rounds for this long. The last round is finished."),
    ...blockKeys,
  },
  holdsSteps: true,
  compile(input, checker) {
    let shape: Shape | undefined;
    if (input.times !== undefined && input.for !== undefined) checker.flag(["for"], 'Give "times" or "for", not both.');
    else if (input.times !== undefined) shape = { kind: "repeat", times: input.times };
    else if (input.for !== undefined) shape = { kind: "repeat", forMs: input.for };
    else checker.lack([], 'A repeat needs an end. Give "times" or "for".');
    return compileBlock(shape, input, checker);
  },
  words(step) {
    if (step.times === undefined) return named(step.name, `Repeat for ${step.for}`);
    return named(step.name, Number(step.times) === 1 ? "Repeat once" : `Repeat ${step.times} times`);
  },
});
