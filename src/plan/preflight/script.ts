// What can be checked of a script before it runs.

import { decodeText } from "../../input/encoding.js";
import { hasLevels } from "../../instruments/levels.js";
import type { Surroundings } from "../compile/checker.js";
import { DATA_FILE } from "../data-files.js";
import type { PlanDocument } from "../document.js";
import type { StepNode } from "../json/tree.js";
import { buildTree } from "../json/tree.js";
import type { Variables } from "../variables.js";
import { substitute } from "../variables.js";

/** The steps that it is known to ask for. Only a script that is `certain` to run is held to its prompts. */
export function foreseenNodes(document: PlanDocument, params: Variables, certain: boolean): StepNode[] {
  // A script may have other names for its devices, and a param may name no file at all.
  const isKnown = ({ device, table, envelope }: Record<string, unknown>): boolean =>
    (device === undefined || Object.hasOwn(document.devices, String(device))) &&
    DATA_FILE.test(String(substitute(table ?? envelope ?? ".csv", params).value));
  return (document.foreseen ?? [])
    .filter(({ step }) => isKnown(step) && (certain || step.do !== "prompt"))
    .flatMap(({ step, where }) => {
      const steps = [step.steps ? { ...step, steps: step.steps.filter(isKnown) } : step];
      return buildTree({ value: steps, locate: () => where }, { steps }).steps;
    });
}

/** The devices whose `charge` or `energy` it may use. */
export function totalledBy(document: PlanDocument, params: Variables, { devices }: Surroundings): string[] {
  const tables = document.files.all
    .filter(({ path }) => /\.(csv|tsv|txt)$/i.test(path))
    .map(({ bytes }) => decodeText(bytes));
  if (!document.mayUseTotals?.([JSON.stringify([...params.values()]), ...tables].join("\n"))) return [];
  return [...devices].flatMap(([name, device]) => (device && hasLevels(device) ? [name] : []));
}
