// What a script will do shows only when it runs. Some of it can be told from its bundle, which is laid out evenly.
import type { Location } from "../../core/errors.js";
import type { Foreseen } from "../document.js";
import type { Bundle } from "./bundle.js";

/** Text in quotes, or a param. */
const KNOWN = String.raw`("[^"\\\n$]+"|\w+\.params\.\w+)(?=\s*[,)}])`;

/** As a JSON plan would write it. */
function written(known: string): string {
  return known.startsWith('"') ? known.slice(1, -1) : `\${${known.split(".").at(-1)}}`;
}

function locate({ code, places }: Bundle, offset: number): Location | undefined {
  return places.at(code.slice(0, offset).split("\n").length, offset - code.lastIndexOf("\n", offset) + 1);
}

/** Steps that it is known to ask for, as far as they are written out. */
export function foreseenSteps(script: Bundle): Foreseen[] {
  const found = (pattern: string, step: (groups: string[], offset: number) => Foreseen["step"]): Foreseen[] =>
    [...script.code.matchAll(new RegExp(pattern, "g"))].flatMap((match) => {
      const where = locate(script, match.index);
      return where ? [{ step: step(match.slice(1), match.index), where }] : [];
    });
  // Otherwise an "envelope" is the script's own data.
  const plots = /\bpoint\(/.test(script.code);
  return [
    ...found(String.raw`\b(\w+)\.play\(\s*(?:\{\s*table: )?${KNOWN}([^;]*);`, ([device, table = "", rest = ""]) => ({
      do: "play",
      device,
      table: written(table),
      between: /between: "(\w+)"/.exec(rest)?.[1],
    })),
    ...found(String.raw`\.sweep\([^{()]*\{(?=[^{}]*?\btable: ${KNOWN})`, ([table = ""], offset) =>
      sweepAt(script.code, offset, written(table)),
    ),
    ...found(String.raw`\benvelope: ${KNOWN}`, ([envelope = ""]) => ({
      do: "point",
      curve: "",
      x: 0,
      y: 0,
      envelope: written(envelope),
    })).filter(() => plots),
    ...found(String.raw`\.sweep\([^{()]*\{(?=([^{}]*\bby: [^{}]*\}))`, ([range = ""], offset) =>
      rangeAt(script.code, offset, range),
    ),
    ...certainPrompts(script),
  ];
}

/** The calls of `method` that stand right in a function's body, where no branch or return can pass them by. */
function certainCalls(body: string, method: string): { owner: string; given: string; offset: number }[] {
  const indent = /^ */.exec(body)?.[0];
  const call = String.raw`^${indent}(?:(?:const|let) \w+ = )?await (\w+)\.${method}\(((?:.|\n${indent}(?=[ }]))*)\);$`;
  const [certain = ""] = body.split(/\breturn\b/);
  return [...certain.matchAll(new RegExp(call, "gm"))].map(({ 0: text, 1: owner = "", 2: given = "", index }) => ({
    owner,
    given,
    offset: index + text.indexOf(`.${method}`),
  }));
}

/** A sweep over a table, with the levels that it surely sets from its rows. */
function sweepAt(code: string, offset: number, table: string): Foreseen["step"] {
  const sweep = { do: "sweep", as: "row", table };
  const [, options = "", row = "", body = ""] =
    /^([^;]*?)async \((\w+)\) => \{\n(( +)[\s\S]*?)^(?!\4)/m.exec(code.slice(offset)) ?? [];
  const [, column, wanted] = new RegExp(String.raw`\bwhere: \{ (\w+): ${KNOWN} \}`).exec(options) ?? [];
  // Rows that it passes over may be meant for another bench.
  if (!options.startsWith(".sweep") || (!wanted && /\bwhere\b|\.\.\./.test(options))) return { ...sweep, steps: [] };
  const cell = new RegExp(String.raw`\b(voltage|current|resistance|power): ${row}\.(\w+)(?=\s*[,}])`, "g");
  const steps = certainCalls(body, "set").flatMap(({ owner, given }) =>
    [...given.matchAll(cell)].map(([, level = "", name]) => ({ do: "set", device: owner, [level]: `\${row.${name}}` })),
  );
  return { ...sweep, where: column && wanted && { [column]: written(wanted) }, steps };
}

/** A sweep over a range, with the levels that it sets to its value. */
function rangeAt(code: string, offset: number, range: string): Foreseen["step"] {
  const [from, to, by] = ["from", "to", "by"].map((key) => {
    const [, known, number] =
      new RegExp(String.raw`\b${key}: (?:${KNOWN}|(-?[\d.]+(?:e-?\d+)?)\s*[,}])`).exec(range) ?? [];
    return known ? written(known) : number && Number(number);
  });
  const line = code.slice(code.lastIndexOf("\n", offset) + 1);
  const [statement = ""] = /^( *)(?! )(?:.*\n(?=\1))*?\1?(?! ).*;$/m.exec(line) ?? [];
  const [, value, body = ""] = /\.sweep\([^{]*\{[^{}]*\},\s*(?:async )?\((\w+)\) => ([\s\S]*)/.exec(statement) ?? [];
  const steps = [...body.matchAll(/\b(\w+)\.set\(\{([^{}]*)\}/g)].flatMap(([, device, given = ""]) =>
    given
      .split(",")
      .map((pair) => pair.trim().split(": "))
      .filter(([level, source = level]) => source === value)
      .map(([level = ""]) => ({ do: "set", device, [level]: "${value}" })),
  );
  return { do: "sweep", as: "value", from, to, by, steps };
}

/** Those with no default. */
function certainPrompts(script: Bundle): Foreseen[] {
  const [run, other] = script.code.matchAll(
    /^( +)(?:.*[{,] )?(?:async run\(.*\) |run: async \(.*\) => )\{\n([\s\S]*?)^\1\}/gm,
  );
  if (!run || other) return [];
  const [whole, , body = ""] = run;
  return certainCalls(body, "prompt").flatMap(({ given, offset }) => {
    const bare = given.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`/g, '""');
    const isWrittenOut = /^\s*""\s*(,\s*\{[\s\S]*\}\s*)?$/.test(bare) && !/\.\.\.|\[.*\]:|"":/.test(bare);
    const where = locate(script, run.index + whole.indexOf(body) + offset);
    return isWrittenOut && !/\bdefault\b/.test(bare) && where ? [{ step: { do: "prompt", text: "" }, where }] : [];
  });
}

/** True if it may use a `charge` or an `energy`. `told` are its params and its tables. */
export function mayUseTotals(code: string, told: string): boolean {
  return (
    /[."'`](charge|energy)\b(?![ -]\p{L})|[{,]\s*(charge|energy)\s*[,:}]/u.test(code) ||
    /\.(charge|energy)\b|(^|["\t,;])(charge|energy)(["\t,;]|$)/im.test(told)
  );
}
