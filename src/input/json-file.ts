import { createRequire } from "node:module";
import type { Node, ParseError } from "jsonc-parser";
import { invalidInput, type Location, type Problem } from "../core/errors.js";
import { quote } from "../core/text.js";
import { decodeText } from "./encoding.js";
import { syntaxAdvice } from "./json-advice.js";
import { displayPath, readSourceFile, type SourceFile } from "./source-file.js";

// Required, not imported: Node would scan the whole CommonJS package for its exports at every start.
const jsonc: typeof import("jsonc-parser") = createRequire(import.meta.url)("jsonc-parser");

const MAX_NESTING = 100;

/** The keys and indexes that lead to a value. */
export type KeyPath = readonly PropertyKey[];

export function startsWith(path: KeyPath, start: KeyPath): boolean {
  return start.every((key, index) => path[index] === key);
}

/** A value that a user wrote, and a way to find where each part of it stands. */
export interface Located {
  value: unknown;
  /** The place of the value at `path`, or of its key; of the nearest parent if there is no such value. */
  locate(path: KeyPath, part?: "key" | "value"): Location;
}

export interface JsonFile extends SourceFile, Located {}

/** Reads JSON with comments and trailing commas. Throws `INVALID_INPUT` with the place of what is wrong. */
export function readJsonFile(path: string): JsonFile {
  return parseJsonFile(readSourceFile(path));
}

/** As `readJsonFile`, for a file that has been read already. */
export function parseJsonFile(source: SourceFile): JsonFile {
  // Editors and web pages turn indentation into no-break spaces; JSON allows those only inside text.
  const text = decodeText(source.bytes).replace(/^[ \t\u00a0]+/gm, (indent) => " ".repeat(indent.length));
  const place = locator(displayPath(source.path), text);
  if (text.trim() === "") throw invalidInput([{ ...place(0), message: "The file is empty." }]);
  refuseDeepNesting(text, place);

  const errors: ParseError[] = [];
  const root = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error || !root) {
    const name = error ? jsonc.printParseErrorCode(error.error) : "";
    const { offset, message } = syntaxAdvice(text, { offset: 0, length: 0, ...error, name });
    throw invalidInput([{ ...place(offset), message }]);
  }
  const problems: Problem[] = [];
  const value = toValue(root, place, problems);
  if (problems.length > 0) throw invalidInput(problems);
  return { ...source, value, locate: (keys, part) => place(findNode(root, keys, part).offset) };
}

type Place = (offset: number) => Location;

export function locator(file: string, text: string): Place {
  const lineStarts = [0];
  for (const end of text.matchAll(/\r\n?|\n/g)) lineStarts.push(end.index + end[0].length);
  return (offset) => {
    let low = 0;
    let high = lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if ((lineStarts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return { file, line: low + 1, column: offset - (lineStarts[low] ?? 0) + 1 };
  };
}

/** The parser recurses, so depth is counted on the flat stream of tokens first. */
function refuseDeepNesting(text: string, place: Place): void {
  const scanner = jsonc.createScanner(text, true);
  let depth = 0;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const token = text[scanner.getTokenOffset()];
    if (token === "}" || token === "]") depth = Math.max(0, depth - 1);
    if ((token === "{" || token === "[") && ++depth > MAX_NESTING) {
      const message = `Brackets nest deeper than the limit of ${MAX_NESTING}. Flatten the file.`;
      throw invalidInput([{ ...place(scanner.getTokenOffset()), message }]);
    }
  }
}

function toValue(node: Node, place: Place, problems: Problem[]): unknown {
  const children = node.children ?? [];
  if (node.type === "array") return children.map((child) => toValue(child, place, problems));
  if (node.type !== "object") return node.value;

  const object: Record<string, unknown> = {};
  const firstOffsets = new Map<string, number>();
  for (const property of children) {
    const [key, value] = property.children ?? [];
    if (!key || !value) continue;
    const first = firstOffsets.get(key.value);
    if (first !== undefined) {
      const message = `Duplicate key ${quote(key.value)}: it is also on line ${place(first).line}. Keep one.`;
      problems.push({ ...place(key.offset), message });
    } else if (key.value === "__proto__") {
      problems.push({ ...place(key.offset), message: '"__proto__" cannot be a key. Choose another name.' });
    } else {
      firstOffsets.set(key.value, key.offset);
      object[key.value] = toValue(value, place, problems);
    }
  }
  return object;
}

function findNode(root: Node, keys: KeyPath, part: "key" | "value" = "value"): Node {
  let node = root;
  for (const key of keys) {
    const child =
      node.type === "array"
        ? node.children?.[Number(key)]
        : node.children?.find((property) => property.children?.[0]?.value === key)?.children?.[1];
    if (!child) return node;
    node = child;
  }
  return part === "key" && node.parent?.type === "property" ? node.parent : node;
}
