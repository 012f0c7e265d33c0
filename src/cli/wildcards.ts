// PowerShell and cmd.exe hand `reports\*` to a program as it was typed.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Command } from "commander";
import { invalidInput } from "../core/errors.js";
import { literalPattern, quote } from "../core/text.js";

/** The names that commands give to arguments that are paths. */
const PATH_ARGUMENTS = ["record", "plan", "dir", "file", "bench"];

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The paths that `*` and `?` in `pattern` match. As in a shell, they match no leading dot. */
function matches(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  if (!/[*?]/.test(pattern) || dirname(pattern) === pattern) return [];
  const last = basename(pattern);
  const source = literalPattern(last)
    .replace(/(\\\*)+/g, ".*")
    .replaceAll("\\?", ".");
  const name = new RegExp(
    `^${last.startsWith(".") ? "" : "(?!\\.)"}${source}$`,
    process.platform === "win32" ? "isu" : "su",
  );
  return matches(dirname(pattern)).flatMap((folder) =>
    namesIn(folder)
      .filter((each) => name.test(each))
      .map((each) => join(folder, each)),
  );
}

/** A path that exists, or that matches nothing, stays as it is. */
function expand(path: string): string[] {
  const found = matches(path);
  return found.length > 0 ? found : [path];
}

function expandToOne(path: string): string | undefined {
  const [first, second, ...more] = expand(path);
  if (second === undefined) return first;
  throw invalidInput(`${path} matches ${more.length + 2} names, such as ${quote(basename(second))}. Name one of them.`);
}

/** Expands the wildcards in the paths that `command` is about to be given. */
export function expandWildcards(command: Command): void {
  command.processedArgs = command.processedArgs.map((value, index) => {
    if (value === undefined || !PATH_ARGUMENTS.includes(command.registeredArguments[index]?.name() ?? "")) return value;
    return Array.isArray(value) ? value.flatMap(expand) : expandToOne(value);
  });
}
