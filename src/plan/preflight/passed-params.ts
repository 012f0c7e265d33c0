import type { Flaw } from "../../input/validate.js";
import type { PlanDocument } from "../document.js";
import { misreadParams, settleParams } from "../params.js";
import { params as paramsSchema } from "../schema/fields.js";
import { namesIn, UNKNOWN, type Variable, type Variables } from "../variables.js";

/** The params of a plan that a script includes: only the run knows what the script passes. */
export function unknownParams(included: PlanDocument): Variables {
  return new Map(Object.keys(included.params).map((name) => [name, UNKNOWN]));
}

/** The params of a plan that a JSON step includes. One that still holds a placeholder is unknown. */
export function passedParams(
  included: PlanDocument,
  given: unknown,
): { params: Variables; flaws: Flaw[]; misread: Flaw[] } {
  const passed = paramsSchema.safeParse(given ?? {}).data;
  if (!passed) return { params: unknownParams(included), flaws: [], misread: [] };
  const open = Object.keys(passed).filter((name) => namesIn(passed[name]).size > 0);
  const settled = settleParams(included.params, passed);
  const params = new Map<string, Variable>(Object.entries(settled.params));
  for (const name of open) params.set(name, UNKNOWN);
  const flaws = settled.flaws.filter(({ path, part }) => part === "key" || !open.includes(String(path[0])));
  const placed = (flaw: Flaw): Flaw => ({ ...flaw, path: ["params", ...flaw.path] });
  return { params, flaws: flaws.map(placed), misread: misreadParams(included, settled.params).map(placed) };
}
