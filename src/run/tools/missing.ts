import { accessSync, constants, existsSync, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { Bench, ToolConfig } from "../../bench/bench.js";
import type { Problem } from "../../core/errors.js";
import { quote } from "../../core/text.js";
import type { Plan } from "../../plan/plan.js";

const isWindows = process.platform === "win32";

function mayRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function isPath(program: string): boolean {
  return program.includes("/") || (isWindows && program.includes("\\"));
}

/** Why a tool cannot be started, as far as the file system tells. It looks where `spawn` does. */
export function whyNotStartable(name: string, { command: [program = ""], cwd }: ToolConfig): string | undefined {
  if (!existsSync(cwd)) return `There is no folder ${cwd}. Correct tools.${name}.cwd in the bench file.`;
  const searched = [...(isWindows ? [""] : []), ...(process.env.PATH ?? "/usr/bin:/bin").split(delimiter)];
  const endings = isWindows ? ["", ".com", ".exe"] : [""];
  const paths = (isPath(program) ? [""] : searched).flatMap((folder) =>
    endings.map((ending) => resolve(cwd, folder.replaceAll('"', ""), program + ending)),
  );
  if (paths.some(mayRun)) return undefined;
  const reason = paths.some((path) => existsSync(path))
    ? `${quote(program)} may not be run. Make it executable, or put its interpreter first in`
    : `The program ${quote(program)} was not found. Install it, or correct`;
  return `${reason} tools.${name}.command in the bench file.`;
}

/** The tools of a plan that could not be started now. One that another of its tools may yet build is not `certain`. */
export function missingTools(plan: Plan, bench: Bench): (Problem & { certain: boolean })[] {
  return [...plan.tools].flatMap(([name, where], index) => {
    const tool = bench.tools.get(name);
    const why = tool && whyNotStartable(name, tool);
    if (!why) return [];
    const certain = index === 0 || !isPath(tool.command[0] ?? "");
    return [{ ...where, message: `The tool ${name} cannot be started. ${why}`, certain }];
  });
}
