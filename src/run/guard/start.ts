import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { packageFile } from "../../core/package.js";

export interface GuardProcess {
  /** Its standard input. */
  input: Socket | undefined;
  /** Its standard output, which closes when it ends or cannot start. */
  output: Socket | undefined;
  /** The guard itself, or on Windows what started it. */
  child: ChildProcess;
}

/** Starts a guard for this process, with no terminal and no process group in common with it. */
export function startGuard(): GuardProcess {
  const guard = [packageFile("dist/run/guard/main.js"), String(process.pid)];
  // A port that is slow to open takes up a thread, and must not keep the others waiting.
  const options = { detached: true, windowsHide: true, env: { ...process.env, UV_THREADPOOL_SIZE: "32" } };
  const isDirect = process.platform !== "win32";
  // Node closes a child's standard input when that exits, so the go-between is given the guard's as a fourth stream.
  const child = isDirect
    ? spawn(process.execPath, guard, { ...options, stdio: ["pipe", "pipe", "inherit"] })
    : spawn(process.execPath, [packageFile("dist/run/guard/go-between.js"), ...guard], {
        ...options,
        stdio: ["ignore", "pipe", "inherit", "pipe"],
      });
  const [input, output] = [isDirect ? 0 : 3, 1].map((fd) => child.stdio?.[fd] as Socket | undefined);
  return { input, output, child };
}
