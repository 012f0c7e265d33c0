import { spawn } from "node:child_process";
import { descendantsOf } from "../../core/processes.js";

/** Ends a tool and whatever it started, without waiting for them. The tool leads a process group of its own. */
export function endTool(pid: number): void {
  if (process.platform === "win32") {
    const options = { stdio: "ignore", detached: true, windowsHide: true } as const;
    spawn("taskkill", ["/pid", String(pid), "/T", "/F"], options)
      .on("error", () => undefined)
      .unref();
    return;
  }
  // A child may have started a group of its own.
  for (const each of [pid, ...descendantsOf(pid)]) {
    kill(-each);
    if (each !== pid) kill(each);
  }
}

/** After a tool has exited: ends what it left behind in its group. Windows keeps no such group. */
export function endLeftovers(pid: number): void {
  if (process.platform !== "win32") kill(-pid);
}

function kill(target: number): void {
  try {
    process.kill(target, "SIGKILL");
  } catch {
    // It is gone already.
  }
}
