// A Windows console shows raw UTF-8 wrongly, and Node's own stream stands still for as long as text is selected.
import { kernel32 } from "./win32.js";

const STANDARD_HANDLES = { 1: -11, 2: -12 } as const;

/** Old consoles refuse a long write. A piece never ends inside a character. */
const PIECES = /.{1,4096}/gsu;

const MOST_PROCESSES = 64;

async function writeTo(screen: number, text: string): Promise<boolean> {
  for (const piece of text.match(PIECES) ?? []) {
    const written = await new Promise((resolve) => {
      const [bytes, count] = [Buffer.from(piece, "utf16le"), new Uint32Array(1)];
      // The buffers are named in the callback so that they outlive the call.
      kernel32()?.WriteConsoleW.async(screen, bytes, piece.length, count, null, (error, result) =>
        resolve(!error && result !== 0 && [bytes, count]),
      );
    });
    if (!written) return false;
  }
  return true;
}

/** What writes to the console behind `fd` from another thread, and resolves to false once that is gone. */
export function consoleWriter(fd: 1 | 2): ((text: string) => Promise<boolean>) | undefined {
  const screen = kernel32()?.GetStdHandle(STANDARD_HANDLES[fd]);
  return screen === undefined ? undefined : (text) => writeTo(screen, text);
}

/** The other processes on this one's console, oldest first: the shell leads. */
export function consoleSharers(): number[] {
  const pids = new Uint32Array(MOST_PROCESSES);
  kernel32()?.GetConsoleProcessList(pids, pids.length);
  return [...pids].filter((pid) => pid !== 0 && pid !== process.pid).reverse();
}

/** For a process with no console. It joins that of `sharers` only while it writes, since closing a console ends all on it. */
export async function writeToConsoleOf(sharers: readonly number[], text: string): Promise<void> {
  const [READ_AND_WRITE, SHARED, EXISTING] = [0xc0000000, 3, 3];
  const calls = kernel32();
  if (!calls) return;
  for (const pid of sharers) {
    const joined = await new Promise((resolve) => calls.AttachConsole.async(pid, (_, result) => resolve(result)));
    if (!joined) continue;
    const screen = calls.CreateFileW("CONOUT$", READ_AND_WRITE, SHARED, null, EXISTING, 0, 0);
    await writeTo(screen, text);
    calls.CloseHandle(screen);
    calls.FreeConsole();
    return;
  }
}
