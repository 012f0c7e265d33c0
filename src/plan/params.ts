import { misreadAmong, misreadNumbers } from "../core/bare-number.js";
import type { Value } from "../core/channel.js";
import { hasCode, invalidInput } from "../core/errors.js";
import { parseQuantity } from "../core/quantity.js";
import { suggest } from "../core/suggest.js";
import { quote } from "../core/text.js";
import { decodeText } from "../input/encoding.js";
import type { SourceFile } from "../input/source-file.js";
import type { Flaw } from "../input/validate.js";
import type { ParamValue } from "../record/events.js";
import { respellFlag } from "./schema/fields.js";

export type Params = Readonly<Record<string, ParamValue>>;

/** A plan's defaults with `given` laid over them. Text is read as the kind of value that the default is. */
export function settleParams(defaults: Params, given: Params): { params: Params; flaws: Flaw[] } {
  const params = new Map(Object.entries(defaults));
  const flaws: Flaw[] = [];
  for (const [name, value] of Object.entries(given)) {
    const model = params.get(name);
    if (model === undefined) {
      const message = `The plan has no param ${quote(name)}. ${suggest(name, params.keys())}`;
      flaws.push({ path: [name], message, part: "key" });
      continue;
    }
    try {
      params.set(name, typeof model === "object" ? toList(value, model) : toValue(value, model));
    } catch (error) {
      if (!hasCode(error, "INVALID_INPUT")) throw error;
      flaws.push({ path: [name], message: `Param ${quote(name)}: ${error.message}` });
    }
  }
  return { params: Object.fromEntries(params), flaws };
}

/** The params whose bare numbers were probably meant in the prefix of their defaults. */
export function misreadParams(document: { file: SourceFile; params: Params }, settled: Params): Flaw[] {
  return Object.entries(document.params).flatMap(([name, model]) => {
    const given = settled[name];
    if (given === undefined || given === model) return [];
    const [values, defaults] = [[given].flat(), [model].flat()];
    const percent = defaults.some((each) => String(each).endsWith("%")) && isUsedAsSpread(document.file, name);
    const messages = [
      ...misreadNumbers(values, defaults, {
        relation: `its default ${Array.isArray(model) ? "has" : "is"}`,
        percent,
      }).values(),
      ...misreadAmong(values).values(),
    ];
    return messages.slice(0, 1).map((message) => ({ path: [name], message: `Param ${quote(name)}: ${message}` }));
  });
}

/** The text is searched, since a script shows what it does with a param only when it runs. */
function isUsedAsSpread(file: SourceFile, name: string): boolean {
  const use = String.raw`\b(tolerance|guardBand|warn)"?\s*:[^,}\n]*(?<![\p{L}\p{N}_])${name}(?![\p{L}\p{N}_])`;
  return new RegExp(use, "u").test(decodeText(file.bytes));
}

function toValue(given: ParamValue, model: Value | undefined): Value {
  if (typeof given === "object") throw invalidInput(`${quote(given)} is a list. Give one value.`);
  if (typeof model === "number" && typeof given === "string") return parseQuantity(given, "");
  if (typeof model !== "boolean") return given;
  const flag = respellFlag(given);
  if (typeof flag === "boolean") return flag;
  throw invalidInput(`${quote(given)} is neither true nor false. Write one of those.`);
}

function toList(given: ParamValue, model: readonly Value[]): readonly Value[] {
  if (typeof given === "object") return given;
  if (typeof given !== "string") return [given];
  const text = given.trim().replace(/^\[(.*)\]$/s, "$1");
  if (text.trim() === "") return [];
  if (!text.includes(";") && /\d,\d/.test(text) && /[\p{L}\s]/u.test(text)) {
    throw invalidInput(
      `${quote(given)} is ambiguous: a comma could mark decimals or a new value. Put ; between values.`,
    );
  }
  const uniform = model.every((item) => typeof item === typeof model[0]);
  const items = text.split(text.includes(";") ? ";" : ",").map((item) => item.trim().replace(/^"(.*)"$/s, "$1"));
  return items.filter((item) => item !== "").map((item) => toValue(item, uniform ? model[0] : undefined));
}
