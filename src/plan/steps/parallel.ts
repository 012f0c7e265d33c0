import { blockKeys, blockName, compileBlock, named } from "../compile/blocks.js";
import { defineBlock } from "./contract.js";

export const parallel = defineBlock({
  description: "Runs each of its steps at the same time. Two may not drive the same supply.",
  keys: { name: blockName, ...blockKeys },
  holdsSteps: true,
  compile: (input, checker) => compileBlock({ kind: "parallel" }, input, checker),
  words: ({ name }) => named(name, "In parallel"),
});
