// A lock is a set of listening local sockets: the system frees them when their process dies, however that happens.
import { createHash, randomInt } from "node:crypto";
import { once } from "node:events";
import { rm } from "node:fs/promises";
import { connect, createServer, type Server, type Socket } from "node:net";
import { sleep } from "./clock.js";
import { systemCode } from "./errors.js";
import { LockFolder } from "./lock-files.js";
import { listensAnywhere } from "./processes.js";
import { realClock } from "./real-clock.js";

export interface Lock {
  /** True if every process on this computer that sees the state folder sees this lock. */
  readonly inStateFolder: boolean;
  isHeld(): boolean;
  release(): Promise<void>;
}

const ATTEMPTS = 6;
const LONGEST_BACK_OFF_MS = 40;
const ASK_LIMIT_MS = 1000;
const UNKNOWN_HOLDER = "another benchseq process, which does not respond";
const DISTANT_HOLDER = "another benchseq process, in a container or under another version of Node";

/** Any other error leaves it open whether somebody is there. */
const NOBODY_THERE = ["ECONNREFUSED", "ENOENT", "ECONNRESET", "EPIPE"];

/** The length of a socket's address on Linux. */
const ADDRESS_BYTES = 108;

/** Linux and Windows have socket names that are not files. Elsewhere the file outlives a process that is killed. */
const LEAVES_FILE = process.platform !== "linux" && process.platform !== "win32";

function nameOf(key: string): string {
  return `benchseq-${createHash("sha256").update(key).digest("hex").slice(0, 32)}`;
}

/**
 * The first decides who has the lock. Node 20 pads an abstract name and Node 22 does not, so one that is padded already
 * is the same in both. The bare one is what benchseq 0.1.0 uses under Node 22.
 */
function addressesOf(name: string): [string, ...string[]] {
  if (LEAVES_FILE) return [`/tmp/${name}`];
  if (process.platform === "win32") return [`\\\\.\\pipe\\${name}`];
  return [`\0${name}`.padEnd(ADDRESS_BYTES, "\0"), `\0${name}`];
}

/** What the socket at `address` says; undefined if nobody holds it. A file that nobody listens on is removed. */
function ask(address: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    let said = "";
    const socket = connect(address).setEncoding("utf8");
    socket.setTimeout(ASK_LIMIT_MS, () => socket.destroy());
    socket.on("data", (text) => {
      said = (said + text).slice(0, 1000);
    });
    socket.on("error", (error) => {
      const code = systemCode(error) ?? "";
      if (code === "ECONNREFUSED" && address.endsWith(".lock")) resolve(rm(address).then(nobody, nobody));
      else if (NOBODY_THERE.includes(code)) resolve(undefined);
      else resolve(code === "EACCES" ? "another user's benchseq" : UNKNOWN_HOLDER);
    });
    socket.on("end", () => resolve(said || undefined));
    socket.on("close", () => resolve(said || UNKNOWN_HOLDER));
  });
}

const nobody = (): undefined => undefined;

async function askAll(addresses: readonly string[]): Promise<string | undefined> {
  return (await Promise.all(addresses.map(ask))).find((answer) => answer !== undefined);
}

async function filesOf(name: string, folders: readonly LockFolder[]): Promise<string[]> {
  return (await Promise.all(folders.map((folder) => folder.others(name)))).flat();
}

/** Who holds `key` on this machine, in their own words; undefined if nobody does. */
export async function holderOf(key: string): Promise<string | undefined> {
  const name = nameOf(key);
  const folders = await LockFolder.openAll(false);
  try {
    const holder = await askAll([...addressesOf(name), ...(await filesOf(name, folders))]);
    if (holder !== undefined || !listensAnywhere(name)) return holder;
    // It may also have been taken, or let go, this very moment.
    return (await askAll(addressesOf(name))) ?? (listensAnywhere(name) ? DISTANT_HOLDER : undefined);
  } finally {
    await Promise.all(folders.map((folder) => folder.close()));
  }
}

/**
 * Takes `key` for this process, or says who has it. A lock does not keep the process alive. If someone asks for it
 * while `isNeeded` says no, it is let go.
 */
export async function tryLock(
  key: string,
  holder: string,
  isNeeded: () => boolean = () => true,
): Promise<Lock | { heldBy: string }> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const heldBy = await holderOf(key);
    if (heldBy !== undefined) return { heldBy };
    const lock = await claim(nameOf(key), `${holder} (process ${process.pid})`, isNeeded);
    if (lock) return lock;
    await sleep(realClock, randomInt(LONGEST_BACK_OFF_MS));
  }
  return { heldBy: UNKNOWN_HOLDER };
}

/** Listens first and looks for rivals afterwards, so of two that come at once at least one sees the other. */
async function claim(name: string, answer: string, isNeeded: () => boolean): Promise<Lock | undefined> {
  const folders = await LockFolder.openAll(true);
  const servers: Server[] = [];

  function reply(socket: Socket): void {
    if (!isNeeded()) void release();
    socket.on("error", nobody).end(servers.length > 0 ? answer : "", () => socket.destroy());
  }

  async function listen(path: string): Promise<void> {
    const server = createServer(reply).unref();
    // Other users must be able to ask. `exclusive` keeps a cluster's workers from sharing the socket.
    await once(server.listen({ path, exclusive: true, writableAll: path.startsWith("/") }), "listening");
    servers.push(server);
  }

  async function release(): Promise<void> {
    for (const server of servers.splice(0)) server.close();
    await Promise.all(folders.map((folder) => folder.close()));
  }

  const [address, ...aliases] = addressesOf(name);
  try {
    await listen(address);
  } catch (error) {
    await release();
    if (systemCode(error) !== "EADDRINUSE") throw error;
    if (LEAVES_FILE && (await ask(address)) === undefined) await rm(address, { force: true });
    return undefined;
  }
  await Promise.allSettled([...aliases.map(listen), ...folders.map((folder) => folder.claim(name, listen))]);
  if ((await askAll(await filesOf(name, folders))) !== undefined) return release().then(nobody);
  const inStateFolder = folders.some(({ isState, isClaimed }) => isState && isClaimed);
  return { inStateFolder, isHeld: () => servers.length > 0, release };
}
