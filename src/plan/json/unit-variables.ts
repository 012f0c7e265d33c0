import type { Variable } from "../variables.js";
import { flatten, type StepTree } from "./tree.js";

/** Those of "${dut}" and "${slot}" that a plan's steps use and `unit` has. Params go after them, and so win. */
export function unitVariables<V extends Variable>(
  tree: StepTree | undefined,
  unit: { dut?: V; slot?: V },
): [string, V][] {
  const used = new Set(flatten(tree ? [...tree.steps, ...tree.cleanup] : []).flatMap(({ uses }) => uses));
  return Object.entries(unit).filter(([name, value]) => used.has(name) && value !== undefined);
}
