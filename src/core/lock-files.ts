// On Linux a lock also listens on socket files, which reach across network namespaces. Each holder has files of its
// own, so one that a killed process leaves behind is in nobody's way.
import { randomBytes } from "node:crypto";
import { type FileHandle, open, readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { within } from "./clock.js";
import { makeFolders } from "./folders.js";
import { realClock } from "./real-clock.js";
import { stateDir } from "./state-dir.js";

/** Processes that share any one of these, or the state folder, see each other's locks. */
const SYSTEM_FOLDERS = ["/run/lock", "/tmp"];

/** A state folder on a network share that has gone must not keep an output on. */
const FOLDER_LIMIT_MS = 2000;

export class LockFolder {
  readonly #handle: FileHandle;
  readonly #own: string[] = [];

  private constructor(
    handle: FileHandle,
    readonly isState: boolean,
  ) {
    this.#handle = handle;
  }

  /** Those that can be opened. The state folder is made if `create` says so. */
  static async openAll(create: boolean): Promise<LockFolder[]> {
    if (process.platform !== "linux") return [];
    async function openOne(path: string): Promise<LockFolder> {
      const isState = !SYSTEM_FOLDERS.includes(path);
      if (isState && create) await makeFolders(path);
      return new LockFolder(await open(path, "r"), isState);
    }
    const opening = [join(stateDir(), "locks"), ...SYSTEM_FOLDERS].map((path) =>
      within(realClock, FOLDER_LIMIT_MS, openOne(path)).catch(() => undefined),
    );
    return (await Promise.all(opening)).filter((folder) => folder !== undefined);
  }

  get isClaimed(): boolean {
    return this.#own.length > 0;
  }

  /** Adds a socket for the lock `name`. It gets its final name once it listens, so a file that refuses is a dead one. */
  async claim(name: string, listen: (address: string) => Promise<unknown>): Promise<void> {
    const address = this.#addressOf(`${name}-${randomBytes(6).toString("hex")}`);
    try {
      await listen(address);
      await rename(address, `${address}.lock`);
      this.#own.push(`${address}.lock`);
    } catch {
      // This folder is read-only, or cannot hold a socket.
    }
  }

  /** The addresses of others' sockets whose names start with `prefix`. */
  async others(prefix: string): Promise<string[]> {
    const files = await readdir(this.#addressOf("")).catch(() => []);
    return files
      .filter((file) => file.startsWith(prefix) && /^benchseq-[\da-f]{32}-[\da-f]{12}\.lock$/.test(file))
      .map((file) => this.#addressOf(file))
      .filter((address) => !this.#own.includes(address));
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#own.splice(0).map((address) => rm(address)));
    await this.#handle.close().catch(() => undefined);
  }

  /** Short enough for a socket, however deep the folder is. */
  #addressOf(file: string): string {
    return `/proc/self/fd/${this.#handle.fd}/${file}`;
  }
}
