// Reads what an operator types.
import { misreadNumbers } from "./bare-number.js";
import type { Value } from "./channel.js";
import { hasCode } from "./errors.js";
import { parseQuantity } from "./quantity.js";
import { quote } from "./text.js";
import { knownUnit } from "./units.js";

export const PROMPT_TYPES = ["text", "confirm", "yesNo", "number", "choice"] as const;

export type PromptType = (typeof PROMPT_TYPES)[number];

export type ReadAnswer = { value: Value } | { problem: string };

export interface AnswerTerms {
  type: PromptType;
  choices?: readonly string[];
  /** That of a bare number. */
  unit?: string;
  default?: string;
  /** For a prompt that only waits, and was not given a type: any line will do. */
  takesAnything?: boolean;
}

const YES = /^(y|yes|yep|yeah|j|ja|oui|s[ií]|true|ok|okay|1)[.!]?$/;
const NO = /^(n|no|nope|nein|nee|non|false|0)[.!]?$/;
const GO_AHEAD = /^(|done|go|ready|continue)[.!]?$/;

/** Full-width letters and digits come from input methods, and the rest from scanners and pasting. */
function fold(text: string): string {
  return text
    .normalize("NFKC")
    .replace(/[\p{Cc}\p{Cf}]/gu, "")
    .trim()
    .replace(/\s+/g, " ");
}

export function readAnswer(
  typed: string,
  { type, choices = [], unit = "", default: fallback, takesAnything }: AnswerTerms,
): ReadAnswer {
  const text = fold(typed);
  const word = text.toLowerCase();
  const unread = (advice: string): ReadAnswer => ({
    problem: text === "" ? advice : `${quote(text)} was not understood. ${advice}`,
  });
  switch (type) {
    case "text": {
      const [problem] = misreadNumbers([typed], [fallback], { relation: "the prompt's default is" }).values();
      return problem === undefined ? { value: typed } : { problem: `The answer ${problem}` };
    }
    case "confirm":
      return takesAnything || GO_AHEAD.test(word) || YES.test(word)
        ? { value: typed }
        : unread("Press Enter to go on.");
    case "yesNo":
      return YES.test(word) || NO.test(word) ? { value: YES.test(word) } : unread("Answer yes or no.");
    case "choice": {
      const value = choose(word, choices);
      return value === undefined ? unread(`Choose one of: ${choices.join(", ")}.`) : { value };
    }
    case "number":
      try {
        return { value: parseQuantity(withUnitSpelt(text, unit), unit) };
      } catch (error) {
        if (!hasCode(error, "INVALID_INPUT")) throw error;
        return /\d/.test(text) ? { problem: error.message } : unread(`Give a number${unit && ` in ${unit}`}.`);
      }
  }
}

/** Caps Lock makes "8 MM" of "8 mm". benchseq's own units are read in any case that cannot mislead. */
function withUnitSpelt(text: string, unit: string): string {
  const typed = /^(.*\d ?)(\D+)$/.exec(text);
  const inCapitals = !knownUnit(unit) && typed?.[2] === unit.toUpperCase();
  return inCapitals ? `${typed?.[1]}${unit}` : text;
}

/** Whether a plan that expects this text expects a yes or a no, however it is spelt. */
export function isYesOrNo(expected: unknown): expected is string {
  return typeof expected === "string" && /^(y|yes|n|no)$/i.test(expected);
}

/** What a word such as "Y" or "nein" says. A digit could be a count or an exit code, and says nothing. */
export function saidYes(text: string): boolean | undefined {
  const read = readAnswer(text, { type: "yesNo" });
  return "value" in read && !/\d/.test(fold(text)) ? read.value === true : undefined;
}

/** By its name, by a beginning that no other has, or by its place unless a choice could be taken for a place. */
function choose(word: string, choices: readonly string[]): string | undefined {
  const names = choices.map((choice) => fold(choice).toLowerCase());
  if (names.includes(word)) return choices[names.indexOf(word)];
  if (/^\d+$/.test(word)) return names.some((name) => /^\d/.test(name)) ? undefined : choices[Number(word) - 1];
  const begun = choices.filter((_, index) => word !== "" && names[index]?.startsWith(word));
  return begun.length === 1 ? begun[0] : undefined;
}
