import { misreadNumbers } from "../../core/bare-number.js";
import { name, positiveDuration, value } from "../../input/fields.js";
import { text } from "../schema/fields.js";
import { namesIn } from "../variables.js";
import { defineStep } from "./contract.js";

/** Answers with text. */
type Prompt = { do: "prompt"; text: string; as: string | null; default?: string; timeoutMs?: number };

export const prompt = defineStep({
  description: "Asks the operator.",
  keys: {
    text,
    as: name.optional().describe("The variable that holds the answer for the rest of the plan."),
    default: value.transform(String).optional().describe("The answer if nobody gives one."),
    timeout: positiveDuration.optional().describe("How long to wait for an answer."),
  },
  compile(input, checker): Prompt {
    if (input.default === undefined && !checker.around.canAsk) {
      checker.lack([], 'Nobody is there to answer this prompt. Give it a "default", or run the plan in a terminal.');
    }
    return { do: "prompt", text: input.text, as: input.as ?? null, default: input.default, timeoutMs: input.timeout };
  },
  words: ({ text }) => `Ask: ${text}`,
  drives: "nothing",
  estimateMs: () => 0,
  refuse(answer, command, { resumed }) {
    const [message] = misreadNumbers([answer], [command.default], { relation: "the prompt's default is" }).values();
    return resumed || message === undefined ? undefined : `The answer ${message}`;
  },
  variable: {
    from: (answer) => String(answer ?? ""),
    foreseen: ({ default: fallback }, { canAsk }) =>
      canAsk || fallback === undefined || namesIn(fallback).size > 0 ? undefined : String(fallback),
  },
});
