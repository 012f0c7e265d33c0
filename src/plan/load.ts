import { dirname, parse, resolve } from "node:path";
import { invalidInput } from "../core/errors.js";
import type { SourceFile } from "../input/source-file.js";
import type { ParamValue } from "../record/events.js";
import { bindPlan } from "./bind.js";
import { allDocuments } from "./document.js";
import { settleParams } from "./params.js";
import type { Plan } from "./plan.js";
import { firstPlaces, readDocument } from "./read.js";
import { header } from "./schema/header.js";
import { substitute } from "./variables.js";

/** Reads a plan in either language. Problems that leave it readable wait for `bind`, which reports them all at once. */
export async function loadPlan(
  path: string,
  given: Readonly<Record<string, ParamValue>>,
  /** For a record's copy: the folder that the plan was run from. */
  formerFolder?: string,
): Promise<Plan> {
  const moved = formerFolder === undefined ? undefined : { from: formerFolder, to: dirname(resolve(path)) };
  const document = await readDocument(path, moved);
  const { params, flaws } = settleParams(document.params, given);
  if (flaws.length > 0) {
    throw invalidInput(flaws.map((flaw) => ({ ...document.locate(["params", ...flaw.path]), message: flaw.message })));
  }

  const filled = (value: unknown): unknown =>
    document.tree ? substitute(value, new Map(Object.entries(params))).value : value;
  const written = (key: string): unknown => filled((document.value as Record<string, unknown>)[key]);
  const text = (key: string): string | null => {
    const value = written(key);
    return ["string", "number", "boolean"].includes(typeof value) ? String(value) : null;
  };
  return {
    name: text("name") || parse(path).name,
    version: text("version"),
    description: text("description"),
    // One that is unsound is reported with the rest of the header.
    dutPattern: header.shape.dut.safeParse(written("dut")).data?.pattern ?? null,
    file: document.file,
    get imports(): SourceFile[] {
      const all = [...allDocuments(document)].flatMap(({ file, modules, files }) => [file, ...modules, ...files.all]);
      const imports = new Map(all.map((file) => [file.path, file]));
      imports.delete(document.file.path);
      return [...imports.values()];
    },
    tools: firstPlaces(
      [...allDocuments(document)].flatMap((each) =>
        each.mentions
          .filter(({ key }) => key === "tool")
          .map((tool) => (each === document ? { ...tool, written: String(filled(tool.written)) } : tool)),
      ),
    ),
    devices: document.devices,
    params,
    bind: (binding) => bindPlan(document, params, binding),
  };
}
