import * as z from "zod";
import {
  type AnswerTerms,
  isYesOrNo,
  PROMPT_TYPES,
  type PromptType,
  type ReadAnswer,
  readAnswer,
} from "../../core/answers.js";
import type { Value } from "../../core/channel.js";
import { formatQuantity, writtenUnit } from "../../core/quantity.js";
import { baseUnit } from "../../core/units.js";
import { label, name, oneOf, positiveDuration, value } from "../../input/fields.js";
import type { SourceFile } from "../../input/source-file.js";
import type { Checker } from "../compile/checker.js";
import type { LimitHolder } from "../compile/limit.js";
import { limitKeys, onFail, text } from "../schema/fields.js";
import { namesIn } from "../variables.js";
import { defineStep } from "./contract.js";
import { type Judge, judge } from "./judge.js";

/** Answers with text, a flag, or a number in `unit`. */
type Prompt = AnswerTerms & {
  do: "prompt";
  text: string;
  as: string | null;
  timeoutMs?: number;
  image?: SourceFile;
  /** All of its check but the value. */
  check?: Judge;
};

const PICTURE = /\.(png|jpe?g|gif|webp|svg)$/i;

type Input = LimitHolder & Partial<AnswerTerms> & { as?: string };

export const prompt = defineStep({
  description: "Asks the operator. With a limit it is a check.",
  keys: {
    text,
    name: label.optional().describe("Its name in the record. The text, if absent."),
    type: oneOf(PROMPT_TYPES).optional().describe("What is asked for. If absent, the other keys tell."),
    choices: z.array(label).min(1).optional().describe("For a choice."),
    unit: z.string().optional().describe('For a number: the unit that a bare one is in, such as "mm".'),
    image: z.string().optional().describe("A picture to show with it, relative to this plan."),
    as: name.optional().describe("The variable that holds the answer for the rest of the plan."),
    default: value.transform(String).optional().describe("The answer if nobody gives one."),
    timeout: positiveDuration.optional().describe("How long to wait for an answer, once it is shown."),
    ...limitKeys,
    onFail,
  },
  compile(given, checker): Prompt | undefined {
    const input = expectsYesOrNo(given) ? { ...given, choices: ["yes", "no"] } : given;
    const { text, choices, as = null, timeout: timeoutMs } = input;
    if (input.default === undefined && !checker.around.canAsk) {
      checker.lack(
        [],
        'Nobody is there to answer this prompt. Give it a "default", or run the plan in a terminal or a station with --port.',
      );
    }
    const type = input.type ?? typeOf(input, checker);
    const unit = type === "number" ? (input.unit ?? boundsOf(input).map(writtenUnit).find(Boolean)) : undefined;
    const terms: AnswerTerms = { type, choices, unit, default: input.default, takesAnything: !input.type };
    const read = (typed: string): ReadAnswer => readAnswer(typed, terms);
    checkKeys(input, type, checker);
    const fallback = input.default === undefined || type === "confirm" ? {} : read(input.default);
    if ("problem" in fallback) checker.flag(["default"], String(fallback.problem));
    const image = input.image === undefined ? undefined : checker.file(input.image, ["image"]);
    if (image && !PICTURE.test(image.path))
      checker.flag(["image"], "This is no picture. Use a PNG, JPEG, GIF, WebP or SVG file.");
    const command: Prompt = { do: "prompt", text, as, timeoutMs, ...terms, image };
    if (!isJudged(input)) return command;

    const holder = input.limit ?? input;
    const expected =
      holder.equals !== undefined && type !== "number" && type !== "text" ? read(String(holder.equals)) : undefined;
    if (expected && "problem" in expected)
      return checker.flag(["equals"], `No answer could be that. ${expected.problem}`);
    const limit = expected && { limit: undefined, equals: expected.value };
    const sample = type === "number" ? 0 : (expected?.value ?? "");
    const asText = type === "text" && { limit: undefined, equals: String(holder.equals) };
    const check = judge.compile(
      { ...input, ...limit, ...asText, name: input.name || text, value: sample, unit },
      checker,
    );
    return check && { ...command, check };
  },
  words: ({ text, name }) => (name ? String(name) : `Ask: ${text}`),
  drives: "nothing",
  estimateMs: () => 0,
  variable: {
    from: (answer, command) => asVariable(answer as Value, command.unit),
    foreseen: ({ default: fallback, type, choices, unit }, { canAsk }) =>
      canAsk || fallback === undefined || namesIn(fallback).size > 0 || (type ?? choices ?? unit) !== undefined
        ? undefined
        : String(fallback),
  },
});

/** Judged as text, a good unit would fail on "Y". */
function expectsYesOrNo(input: Input): boolean {
  const { equals } = input.limit ?? input;
  return !input.type && !input.choices && isYesOrNo(equals);
}

function boundsOf(input: LimitHolder): (string | number)[] {
  const { nominal, min, max, equals } = input.limit ?? input;
  return [nominal, min, max, equals].filter((bound) => typeof bound === "string" || typeof bound === "number");
}

function isJudged(input: LimitHolder): boolean {
  return Object.keys(limitKeys).some((key) => input[key as keyof LimitHolder] !== undefined);
}

function typeOf(input: Input, checker: Checker): PromptType {
  const { equals } = input.limit ?? input;
  if (input.choices) return "choice";
  if (typeof equals === "boolean") return "yesNo";
  if (input.unit !== undefined || (isJudged(input) && typeof equals !== "string")) return "number";
  // Nothing shows whether a script uses the answer.
  return input.as !== undefined || equals !== undefined || !checker.isJson ? "text" : "confirm";
}

function checkKeys(input: Input, type: PromptType, checker: Checker): void {
  if (type === "choice" && !input.choices) checker.lack([], 'A choice needs "choices". List them.');
  if (type !== "choice" && input.choices)
    checker.flag(["choices"], `Only a choice has "choices". Remove them, or "type".`);
  if (type !== "number" && input.unit !== undefined)
    checker.flag(["unit"], `Only a number has a "unit". Remove it, or "type".`);
  if (type === "confirm" && isJudged(input))
    checker.flag(["type"], 'A confirmation cannot fail. Use "yesNo", with "equals": true.');
  else if (type !== "number" && isJudged(input) && (input.limit ?? input).equals === undefined)
    checker.flag(["type"], `Only a number has a range. Use "equals", or the type "number".`);
}

/** Elsewhere a bare number is in the base unit, so one in another keeps its own. */
function asVariable(answer: Value | undefined, unit: string | undefined): Value {
  return typeof answer === "number" && unit && baseUnit(unit) !== unit ? formatQuantity(answer, unit) : (answer ?? "");
}
