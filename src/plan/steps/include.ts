import * as z from "zod";
import { blockKeys, compileBlock } from "../compile/blocks.js";
import { params } from "../schema/fields.js";
import { defineBlock } from "./contract.js";

export const include = defineBlock({
  description: "Runs another plan on this plan's devices.",
  keys: {
    plan: z.string().describe("The other plan's file, relative to this one."),
    params: params.optional().describe("Values for its params."),
    ...blockKeys,
  },
  holdsSteps: false,
  file: "plan",
  compile: (input, checker) =>
    compileBlock({ kind: "include", plan: input.plan, params: input.params ?? {} }, input, checker),
  words: ({ plan }) => `Include ${plan}`,
});
