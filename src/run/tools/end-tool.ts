import { descendantsOf } from "../../core/processes.js";
import { kernel32, withProcess } from "../../core/win32.js";

/** On Windows, each running tool's job. Closing a job ends all in it, and the system closes it if the runner dies. */
const jobs = new Map<number, number>();

/** Call it as soon as a tool has started. On Windows, this stands in for the process group that a tool leads elsewhere. */
export function groupTool(pid: number): void {
  const [EXTENDED_LIMITS, FLAGS_OFFSET, KILL_ON_CLOSE] = [9, 16, 0x2000];
  withProcess(pid, (calls, handle) => {
    const limits = Buffer.alloc(process.arch === "ia32" ? 112 : 144);
    limits.writeUInt32LE(KILL_ON_CLOSE, FLAGS_OFFSET);
    const job = calls.CreateJobObjectW(null, null);
    jobs.set(pid, job);
    calls.SetInformationJobObject(job, EXTENDED_LIMITS, limits, limits.length);
    return calls.AssignProcessToJobObject(job, handle);
  });
}

/** Ends a tool and whatever it started, without waiting for them. */
export function endTool(pid: number): void {
  // A child may have started a group of its own.
  for (const each of [pid, ...descendantsOf(pid)]) {
    endLeftovers(each);
    kill(each);
  }
}

/** After a tool has exited: ends what it left behind in its group. */
export function endLeftovers(pid: number): void {
  const job = jobs.get(pid);
  jobs.delete(pid);
  if (job) kernel32()?.CloseHandle(job);
  if (process.platform !== "win32") kill(-pid);
}

function kill(target: number): void {
  try {
    process.kill(target, "SIGKILL");
  } catch {
    // It is gone already.
  }
}
