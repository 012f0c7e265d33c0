// Only a plan's own text may be an option of a tool. These tell that text from what came from elsewhere.
import type { KeyPath } from "../../input/json-file.js";

/** True if the plan's author wrote the option that `argument`, at `path` in its step, begins with. */
export type WroteOption = (path: KeyPath, argument: string) => boolean;

/** Many programs read more arguments from the file after an "@". */
const MARK = process.platform === "win32" ? "[-@/]" : "[-@]";
const OPTION = new RegExp(`^\\s*${MARK}`);

/** A string that begins like an option, and whether more is joined to its end. */
const LITERAL = new RegExp(`(["'\`])(${MARK}.*?)(?:(\\$\\{|\\1\\s*\\+)|\\1)`, "g");

export function looksLikeOption(argument: string): boolean {
  return OPTION.test(argument);
}

/** After dashes alone, the option's name would come from whatever follows. */
function namesOption(start: string): boolean {
  return looksLikeOption(start) && /[^\s-]/.test(start);
}

/** For a JSON step, before its variables are filled in. */
export function inTemplate(template: object): WroteOption {
  return (path, argument) => {
    const written = String(path.reduce<unknown>((part, key) => Reflect.get(Object(part), key), template));
    const isItem = Array.isArray(Reflect.get(template, path[0] ?? ""));
    return isItem && (written === argument || namesOption(written.split("${")[0] ?? ""));
  };
}

/** A script's strings do not say where they came from, so an option must stand in its code, and in nothing that it was told. */
export class ScriptOptions {
  readonly #told = new Set<string>();
  #literals: { text: string; goesOn: boolean }[] | undefined;

  constructor(private readonly code: string) {}

  /** Takes note of a serial number or an answer. */
  told(value: unknown): void {
    if (typeof value === "string" && looksLikeOption(value)) this.#told.add(value.trim());
    else if (typeof value === "object" && value !== null) for (const inner of Object.values(value)) this.told(inner);
  }

  readonly wrote: WroteOption = (_path, argument) => {
    this.#literals ??= [...this.code.matchAll(LITERAL)].map(([, , text = "", joined]) => ({
      text: text.replace(/\\(["'`\\])/g, "$1"),
      goesOn: joined !== undefined,
    }));
    if (this.#told.has(argument.trim())) return false;
    if (this.#literals.some(({ text }) => text === argument)) return true;
    if ([...this.#told].some((value) => argument.startsWith(value))) return false;
    return this.#literals.some(({ text, goesOn }) => goesOn && namesOption(text) && argument.startsWith(text));
  };
}
