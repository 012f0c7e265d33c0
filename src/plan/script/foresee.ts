// What a script will do shows only when it runs. Some of it can be told from its bundle, which is laid out evenly.

import type { Location } from "../../core/errors.js";
import type { Foreseen } from "../document.js";
import type { Given } from "../steps/list.js";
import type { Bundle } from "./bundle.js";

const FILE = String.raw`"([^"\\\n]+)"`;

function locate({ code, places }: Bundle, offset: number): Location | undefined {
  return places.at(code.slice(0, offset).split("\n").length, offset - code.lastIndexOf("\n", offset) + 1);
}

/** Steps that it is known to ask for, as far as they are written out. */
export function foreseenSteps(script: Bundle): Foreseen[] {
  const { code } = script;
  const found = (pattern: string, given: (...groups: string[]) => Given): Foreseen[] =>
    [...code.matchAll(new RegExp(pattern, "g"))].flatMap((match) => {
      const where = locate(script, match.index);
      return where ? [{ given: given(...match.slice(1)), where }] : [];
    });
  return [
    ...found(String.raw`\b(\w+)\.play\(\s*(?:\{\s*table: )?${FILE}([^;]*);`, (device, table, rest) => ({
      do: "play",
      device,
      table,
      between: /between: "ramp"/.test(rest) ? "ramp" : "hold",
    })),
    ...found(String.raw`\.sweep\([^{()]*\{[^{}]*?\btable: ${FILE}`, (table) => ({ do: "sweep", as: "row", table })),
    ...found(String.raw`\benvelope: ${FILE}`, (envelope) => ({ do: "point", curve: "", x: 0, y: 0, envelope })),
    ...certainPrompts(script),
  ];
}

/** The prompts with no default that stand right in `run`, where no branch or return can pass them by. */
function certainPrompts(script: Bundle): Foreseen[] {
  const [run, other] = script.code.matchAll(
    /^( +)(?:.*[{,] )?(?:async run\(.*\) |run: async \(.*\) => )\{\n([\s\S]*?)^\1\}/gm,
  );
  if (!run || other) return [];
  const [whole, indent = "", body = ""] = run;
  const certain = body.split(/\breturn\b/)[0] ?? "";
  const start = run.index + whole.indexOf(body);
  const statement = new RegExp(
    String.raw`^${indent}  (?:(?:const|let) \w+ = )?await \w+\.prompt\(((?:.|\n${indent}   |\n${indent}  (?=\}))*)\);$`,
    "gm",
  );
  return [...certain.matchAll(statement)].flatMap(({ 0: text, 1: given = "", index }) => {
    const bare = given.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`/g, '""');
    const isWrittenOut = /^\s*""\s*(,\s*\{[\s\S]*\}\s*)?$/.test(bare) && !/\.\.\.|\[.*\]:|"":/.test(bare);
    const where = locate(script, start + index + text.indexOf(".prompt"));
    return isWrittenOut && !/\bdefault\b/.test(bare) && where
      ? [{ given: { do: "prompt" as const, text: "" }, where }]
      : [];
  });
}

/** True if it may use a `charge` or an `energy`. `told` are its params and its tables. */
export function mayUseTotals(code: string, told: string): boolean {
  return (
    /[."'`](charge|energy)\b(?![ -]\p{L})|[{,]\s*(charge|energy)\s*[,:}]/u.test(code) ||
    /\.(charge|energy)\b|"(charge|energy)"/i.test(told)
  );
}
