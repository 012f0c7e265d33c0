// A JSON plan's steps as a tree, made once for the preflight, the outline and every run.
import type { Location, Problem } from "../../core/errors.js";
import { suggest } from "../../core/suggest.js";
import { quote } from "../../core/text.js";
import type { KeyPath, Located } from "../../input/json-file.js";
import { CALLS, type Given, STEPS, type StepName } from "../steps/list.js";
import { isObject, namesIn } from "../variables.js";

export interface StepNode {
  /** Its number in its list. */
  label: string;
  /** The step without its inner steps. */
  template: Given;
  /** The variables that the template uses. */
  uses: readonly string[];
  inner: readonly StepNode[];
  where: Location;
  /** Finds the step's own keys. */
  source: Located;
}

export interface StepTree {
  steps: readonly StepNode[];
  cleanup: readonly StepNode[];
  /** About the entries that are not in the tree, because they are no steps. */
  problems: readonly Problem[];
}

export function buildTree(file: Located, plan: Record<string, unknown>): StepTree {
  const problems: Problem[] = [];
  const flag = (path: KeyPath, message: string): [] => {
    problems.push({ ...file.locate(path), message });
    return [];
  };

  function toNodes(entry: unknown, label: string, path: KeyPath): StepNode[] {
    if (!isObject(entry)) return flag(path, `A step is an object such as { "do": "dwell" }, not ${quote(entry)}.`);
    const known = Object.keys(STEPS) as StepName[];
    if (entry.do === undefined) return flag(path, `This step has no "do". ${suggest("", known)}`);
    const name = known.find((word) => typeof entry.do === "string" && word === entry.do.trim().toLowerCase());
    const { steps, ...keys } = entry;
    const inner = toList(steps, [...path, "steps"], name === "parallel" ? toBranch : toNodes);
    if (!name) {
      return flag([...path, "do"], `There is no step ${quote(entry.do)}. ${suggest(String(entry.do), known)}`);
    }
    const { holdsSteps } = CALLS[name];
    if (holdsSteps && !Array.isArray(steps)) flag([...path, "steps"], `A ${name} needs a list of "steps".`);
    const template = { ...(holdsSteps ? keys : entry), do: name };
    const source: Located = { value: entry, locate: (keyPath, part) => file.locate([...path, ...keyPath], part) };
    return [{ label, template, uses: [...namesIn(template)], inner, where: file.locate(path), source }];
  }

  /** A list among the branches of a parallel block stands for a section. */
  function toBranch(entry: unknown, label: string, path: KeyPath): StepNode[] {
    if (!Array.isArray(entry)) return toNodes(entry, label, path);
    const section = toNodes({ do: "section", name: `Branch ${label}`, steps: [] }, label, path);
    return section.map((node) => ({ ...node, inner: toList(entry, path) }));
  }

  function toList(list: unknown, path: KeyPath, read = toNodes): StepNode[] {
    return Array.isArray(list) ? list.flatMap((entry, index) => read(entry, `${index + 1}`, [...path, index])) : [];
  }

  return { steps: toList(plan.steps, ["steps"]), cleanup: toList(plan.cleanup, ["cleanup"]), problems };
}

/** Every node in `nodes` and below. */
export function flatten(nodes: readonly StepNode[]): StepNode[] {
  return nodes.flatMap((node) => [node, ...flatten(node.inner)]);
}
