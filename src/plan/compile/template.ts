import { startsWith } from "../../input/json-file.js";
import type { Flaw } from "../../input/validate.js";
import { explain, substitute, type Variables } from "../variables.js";

/** Fills in `template` and checks it. Nothing is held against a value that is not known yet. */
export function checkFilled<T, Result extends { flaws: Flaw[]; warnings: Flaw[] }>(
  template: T,
  variables: Variables,
  checkIt: (filled: T) => Result,
): Result & { filled: T } {
  const { value: filled, flaws, open } = substitute(template, variables);
  const result = checkIt(filled);
  const isOpen = ({ path, part }: Flaw): boolean => part !== "key" && open.some((start) => startsWith(path, start));
  const known = result.flaws.filter((flaw) => !isOpen(flaw)).map((flaw) => explain(flaw, template, variables));
  // A limit that lacks an unknown bound is not yet the limit that will be judged.
  const isSettled = ({ path }: Flaw): boolean => !result.flaws.some((flaw) => startsWith(flaw.path, path));
  return { ...result, filled, flaws: [...flaws, ...known], warnings: result.warnings.filter(isSettled) };
}
