import { invalidInput } from "../../core/errors.js";
import { readJsonFile } from "../../input/json-file.js";
import type { PlanFile } from "../document.js";
import type { Opener } from "../runtime/scope.js";
import { CALLS } from "../steps/list.js";
import { isObject } from "../variables.js";
import { JsonProgram } from "./program.js";
import { buildTree, flatten } from "./tree.js";

export function readJsonPlan(path: string): PlanFile & Opener {
  const json = readJsonFile(path);
  const { value, locate, bytes } = json;
  if (!isObject(value)) {
    throw invalidInput([{ ...locate([]), message: 'A plan is an object in { }, with "devices" and "steps".' }]);
  }
  if (value.buses !== undefined && value.steps === undefined) {
    throw invalidInput([{ ...locate([]), message: "This is a bench file, not a plan. Give it with --bench." }]);
  }
  const tree = buildTree(json, value);
  const mentions = flatten([...tree.steps, ...tree.cleanup]).flatMap(({ template, source }) => {
    const key = CALLS[template.do].file;
    const written = key && template[key];
    return key && typeof written === "string" ? [{ key, written, where: source.locate([key]) }] : [];
  });
  const emptied = ["steps", "cleanup"].filter((key) => Array.isArray(value[key])).map((key) => [key, []]);
  return {
    tree,
    file: { path: json.path, bytes },
    modules: [],
    value: { ...value, ...Object.fromEntries(emptied) },
    locate,
    mentions,
    hasCleanup: tree.cleanup.length > 0,
    open: (params, context) => new JsonProgram(tree, params, context),
  };
}
