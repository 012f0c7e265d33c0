import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The absolute path of a file that ships in this package, given from its root: "dist/cli/main.js". */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

const { version, engines } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));

export const VERSION: string = version;

function rank(nodeVersion: string): number {
  const [major = 0, minor = 0] = nodeVersion.split(".").map(Number);
  return major * 1000 + minor;
}

/** What to say if this Node is too old. npm only warns of that. */
export function nodeProblem(running: string = process.versions.node): string | undefined {
  const oldest: string = engines.node.replace(">=", "");
  if (rank(running) >= rank(oldest)) return undefined;
  return `benchseq needs Node ${oldest} or later, and this is Node ${running}. Install a newer one from nodejs.org.`;
}
