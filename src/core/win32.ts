// The few calls of Windows that Node does not offer. Elsewhere nothing is loaded.
import { createRequire } from "node:module";

/** A handle is a number here, and 0 or -1 is none. A function that returns `int` gives 0 if it fails. */
const PROTOTYPES = {
  AssignProcessToJobObject: "int (intptr_t job, intptr_t process)",
  AttachConsole: "int (uint32_t pid)",
  CloseHandle: "int (intptr_t handle)",
  CreateFileW: "intptr_t (str16 name, uint32_t access, uint32_t share, void *, uint32_t how, uint32_t, intptr_t)",
  CreateJobObjectW: "intptr_t (void *, void *)",
  FreeConsole: "int ()",
  GetConsoleProcessList: "uint32_t (void *pids, uint32_t room)",
  GetStdHandle: "intptr_t (int32_t which)",
  OpenProcess: "intptr_t (uint32_t access, int inherit, uint32_t pid)",
  SetInformationJobObject: "int (intptr_t job, int kind, void *information, uint32_t bytes)",
  SetThreadExecutionState: "uint32_t (uint32_t flags)",
  TerminateProcess: "int (intptr_t process, uint32_t exitCode)",
  WriteConsoleW: "int (intptr_t screen, void *text, uint32_t length, void *written, void *)",
} as const;

type Argument = number | string | NodeJS.TypedArray | null;

interface Call {
  (...args: Argument[]): number;
  /** Makes the call on another thread. */
  async(...args: [...Argument[], (error: unknown, result: number) => void]): void;
}

type Kernel32 = Record<keyof typeof PROTOTYPES, Call>;

let loaded: { calls: Kernel32 | undefined } | undefined;

/** Undefined on other systems, and where the optional package koffi is not installed or may not be loaded. */
export function kernel32(): Kernel32 | undefined {
  loaded ??= { calls: process.platform === "win32" ? load() : undefined };
  return loaded.calls;
}

function load(): Kernel32 | undefined {
  try {
    const library = createRequire(import.meta.url)("koffi").load("kernel32.dll");
    const calls = Object.entries(PROTOTYPES).map(([name, prototype]) => [
      name,
      library.func(prototype.replace(" ", ` __stdcall ${name}`)),
    ]);
    return Object.fromEntries(calls);
  } catch {
    return undefined;
  }
}

/** Calls `use` with a handle that may end the process `pid` or put it in a job. False if there is no such handle. */
export function withProcess(pid: number, use: (calls: Kernel32, handle: number) => number): boolean {
  const TERMINATE_AND_SET_QUOTA = 0x101;
  const calls = kernel32();
  const handle = calls?.OpenProcess(TERMINATE_AND_SET_QUOTA, 0, pid);
  if (!calls || !handle) return false;
  const succeeded = use(calls, handle) !== 0;
  calls.CloseHandle(handle);
  return succeeded;
}
