import { randomUUID } from "node:crypto";
import { readAnswer } from "../core/answers.js";
import type { Question } from "../run/options.js";
import { Refusal } from "./refusal.js";
import type { PromptState } from "./state.js";

export interface OpenPrompt {
  id: string;
  question: Question;
  /** Why the last answer could not be read. */
  problem: string | undefined;
  /** Starts its timeout. Only the first call counts. */
  shown(): void;
}

type Waiting = OpenPrompt & { settle(answer: string): void; giveUp(): void };

/** The questions that wait for an answer, oldest first. */
export class Prompts {
  readonly #open = new Map<string, Waiting>();
  readonly #changed: () => void;
  #deserted = false;

  constructor(changed: () => void) {
    this.#changed = changed;
  }

  get all(): OpenPrompt[] {
    return [...this.#open.values()];
  }

  /** Of a plan's parallel branches, one asks at a time. */
  in(slot: string | null): OpenPrompt | undefined {
    return this.all.find(({ question }) => question.slot === slot);
  }

  ask(question: Question): Promise<string> {
    const id = randomUUID();
    return new Promise((settle, reject) => {
      const giveUp = (): void => reject(new Error("No answer will come."));
      if (this.#deserted) return giveUp();
      this.#open.set(id, { id, question, problem: question.problem, shown: question.queue(), settle, giveUp });
      question.signal.addEventListener("abort", () => this.#close(id));
      this.#changed();
    });
  }

  /** Throws a `Refusal`. An answer that cannot be read leaves the question open. */
  answer(id: string, answer: string): void {
    const prompt = this.#named(id);
    const { question } = prompt;
    const read = readAnswer(answer, question);
    const takesDefault = answer === "" && question.default !== undefined;
    if ("problem" in read && !takesDefault) this.doubt(id, read.problem);
    prompt.settle(answer);
    this.#close(id);
  }

  /** Refuses an answer, and shows why beside the question. */
  doubt(id: string, problem: string): never {
    this.#named(id).problem = problem;
    this.#changed();
    throw new Refusal("input", problem);
  }

  /** Nobody is left to answer. Every question, open or still to come, takes its default or fails. */
  desert(): void {
    this.#deserted = true;
    for (const { giveUp } of this.#open.values()) giveUp();
  }

  #named(id: string): Waiting {
    const prompt = this.#open.get(id);
    if (!prompt) throw new Refusal("state", "That question is not open any more.");
    return prompt;
  }

  #close(id: string): void {
    if (this.#open.delete(id)) this.#changed();
  }
}

/** Unlike `question.accepts`, it holds a prompt that only waits to Enter or a yes: any other line may be a scan. */
export function fits(question: Question, typed: string): boolean {
  return "value" in readAnswer(typed, question);
}

export function promptState({ id, question, problem }: OpenPrompt): PromptState {
  const { text, type, choices, unit, image } = question;
  return {
    id,
    text,
    type,
    choices,
    unit,
    default: question.default,
    problem: problem ?? null,
    image: image?.name ?? null,
  };
}
