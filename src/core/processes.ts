// What Linux tells of other processes. Elsewhere, and of those that it hides, these functions find nothing.
import { readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";

/** A process may end, or be another user's, at any step. */
function ifTold<T>(look: () => T): T | undefined {
  try {
    return process.platform === "linux" ? look() : undefined;
  } catch {
    return undefined;
  }
}

const text = (path: string): string => ifTold(() => readFileSync(path, "utf8")) ?? "";
const numbersIn = (folder: string): string[] => ifTold(() => readdirSync(folder).filter(isNumber)) ?? [];
const isNumber = (name: string): boolean => /^\d+$/.test(name);

function describe(pid: string): string {
  return `${text(`/proc/${pid}/comm`).trim() || "another program"} (process ${pid})`;
}

/** The same for every process under this kernel, containers included, until the computer is restarted. */
export function bootId(): string | undefined {
  return text("/proc/sys/kernel/random/boot_id").trim() || undefined;
}

/** False in a container, and where /proc hides other users' processes. */
export function seesEveryProcess(): boolean {
  const FIRST_NAMESPACE = "pid:[4026531836]";
  return ifTold(() => readlinkSync("/proc/self/ns/pid")) === FIRST_NAMESPACE && text("/proc/1/stat") !== "";
}

/** Whether the abstract socket `name`, padded or not, listens in the network namespace of any process. */
export function listensAnywhere(name: string): boolean {
  const tables = new Map<number | undefined, string>();
  for (const pid of [...numbersIn("/proc").reverse(), "self"]) {
    const table = `/proc/${pid}/net/unix`;
    // The processes of one namespace share one table.
    const namespace = ifTold(() => statSync(table).ino);
    tables.set(namespace, table);
  }
  const listening = new RegExp(` 00010000 .* @${name}@*$`, "m");
  return [...tables.values()].some((table) => listening.test(text(table)));
}

/** The other process that has an flock on `path`, in words. The kernel may take tens of milliseconds to tell. */
export async function lockerOf(path: string): Promise<string | undefined> {
  const file = ifTold(() => statSync(path, { bigint: true }));
  if (!file) return undefined;
  const hex = (part: bigint): string => part.toString(16).padStart(2, "0");
  const [major, minor] = [(file.dev >> 8n) & 0xfffn, (file.dev & 0xffn) | ((file.dev >> 12n) & 0xfff00n)];
  const held = new RegExp(`^\\d+: FLOCK +\\w+ +\\w+ +(\\d+) ${hex(major)}:${hex(minor)}:${file.ino} `, "m");
  const pid = held.exec(await readFile("/proc/locks", "utf8").catch(() => ""))?.[1];
  return pid === undefined || Number(pid) === process.pid ? undefined : describe(pid);
}

/** The other processes that have `path` open, in words. It gives way to other work after each process. */
export async function usersOf(path: string): Promise<string[]> {
  const file = ifTold(() => realpathSync(path));
  if (!file) return [];
  // Whoever makes a pseudo-terminal is its far end, and often keeps this end open as well.
  const farEnd = new RegExp(`^tty-index:\\s*${/^\/dev\/pts\/(\d+)$/.exec(file)?.[1]}$`, "m");
  const users: string[] = [];
  for (const pid of numbersIn("/proc").filter((each) => Number(each) !== process.pid)) {
    const descriptors = numbersIn(`/proc/${pid}/fd`);
    const uses = descriptors.some((fd) => ifTold(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) === file);
    if (uses && !descriptors.some((fd) => farEnd.test(text(`/proc/${pid}/fdinfo/${fd}`)))) users.push(describe(pid));
    await nextTurn();
  }
  return users;
}

/** The children of a process, theirs, and so on. */
export function descendantsOf(pid: number): number[] {
  const lists = numbersIn(`/proc/${pid}/task`).map((thread) => text(`/proc/${pid}/task/${thread}/children`));
  const children = lists.join(" ").split(/\s+/).filter(isNumber).map(Number);
  return children.flatMap((child) => [child, ...descendantsOf(child)]);
}
