// Stands in for the shell: it runs Node with its arguments, tells the process id and exit code, and keeps the console open.
import { spawn } from "node:child_process";
import { renameSync, writeFileSync } from "node:fs";

const [name, ...args] = process.argv.slice(2);

function tell(what, value) {
  writeFileSync(`${name}.new`, String(value));
  renameSync(`${name}.new`, `${name}.${what}`);
}

process.on("SIGINT", () => undefined);
const child = spawn(process.execPath, args, { stdio: "inherit" });
tell("pid", child.pid);
child.on("exit", (code) => tell("code", code));
setInterval(() => undefined, 1000);
