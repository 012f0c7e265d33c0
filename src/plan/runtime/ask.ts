import { BenchseqError, formatLocation, formatProblem, type Location, type Problem } from "../../core/errors.js";
import type { Command } from "../command.js";
import type { Answer, Step } from "../plan.js";
import { drivenBy } from "../steps/list.js";
import type { Scope } from "./scope.js";

export function refusal(problems: readonly Problem[]): BenchseqError {
  return new BenchseqError("REFUSED", problems.map(formatProblem).join("\n"), problems);
}

export function planError(where: Location, message: string): BenchseqError {
  return new BenchseqError("PLAN", formatProblem({ ...where, message }), [{ ...where, message }]);
}

export function sharedSupply(supply: string): string {
  return `Two parallel branches drive ${supply}. Put all of its steps in one branch.`;
}

type Asked = Pick<Step, "given" | "text"> & { label: string; where: Location; warnings?: readonly Problem[] };

/** Hands one command to the engine. `idSuffix` tells apart several commands of one step. */
export async function ask(scope: Scope, asked: Asked, command: Command, idSuffix = ""): Promise<Answer> {
  const { phase, section, round } = scope;
  const { label, given, text, where } = asked;
  const supply = command.do === "enter" || command.do === "leave" ? undefined : drivenBy(command);
  if (supply !== undefined) claim(scope, supply, where);
  phase.cancellation.throwIfCancelled();

  const id = `${scope.idPrefix}${label}${idSuffix}`;
  const position = `${scope.positionPrefix}${label}`;
  const step: Step = { id, position, section, round, text, given, where, command };
  if (asked.warnings?.length) step.warnings = unheard(asked.warnings, scope.run.warned);
  const answer = await phase.host.perform(step);
  scope.time.at = answer.at;
  return answer;
}

function unheard(warnings: readonly Problem[], warned: Set<string>): string[] {
  const fresh = warnings.filter((warning) => !warned.has(formatLocation(warning)));
  for (const warning of fresh) warned.add(formatLocation(warning));
  return fresh.map(formatProblem);
}

function claim(scope: Scope, supply: string, where: Location): void {
  for (let branch = scope.branch; branch; branch = branch.outer) {
    if ((branch.claims.get(supply) ?? branch) !== branch) throw refusal([{ ...where, message: sharedSupply(supply) }]);
    branch.claims.set(supply, branch);
  }
}
