import { CLI, start } from "../support/cli.js";

/** Runs lines as a user would type them, up to the first that fails. */
export function shell(context, folder, lines) {
  const script = [`benchseq() { "${process.execPath}" "${CLI}" "$@"; }`, ...lines].join("\n");
  return start("bash", ["-ec", script], { cwd: folder }, context.onTestFinished).exited;
}
