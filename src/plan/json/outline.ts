import type { OutlineStep } from "../../record/events.js";
import type { PlanDocument } from "../document.js";
import type { Params } from "../params.js";
import { describe } from "../steps/list.js";
import { isObject, substitute, type Variables } from "../variables.js";
import type { StepNode } from "./tree.js";

/** Includes can multiply a plan's steps without end, and the outline is one line of the journal. */
const MAX_STEPS = 10_000;

/** A JSON plan's steps as written, with params applied. A variable that a step sets stays a placeholder. */
export function outline(root: PlanDocument, rootParams: Params): OutlineStep[] {
  const steps: OutlineStep[] = [];

  function addDocument(document: PlanDocument, params: Params, prefix: string): void {
    const variables = new Map(Object.entries(params));
    addList(document.tree?.steps ?? [], document, variables, prefix);
    addList(document.tree?.cleanup ?? [], document, variables, `${prefix}cleanup.`);
  }

  function addList(nodes: readonly StepNode[], document: PlanDocument, variables: Variables, prefix: string): void {
    for (const { label, template, inner } of nodes) {
      if (steps.length >= MAX_STEPS) return;
      const given = substitute(template, variables).value;
      steps.push({ step: `${prefix}${label}`, do: given.do, text: describe(given) });
      const unshadowed = new Map([...variables].filter(([name]) => name !== given.as));
      addList(inner, document, unshadowed, `${prefix}${label}.`);

      const included = given.do === "include" && document.includes.get(String(given.plan));
      if (!included) continue;
      const passed = isObject(given.params) ? (given.params as Params) : {};
      addDocument(included, { ...included.params, ...passed }, `${prefix}${label}.`);
    }
  }

  addDocument(root, rootParams, "");
  return steps;
}
