import { realpathSync } from "node:fs";
import { BenchseqError } from "../core/errors.js";
import { type Lock, tryLock } from "../core/lock.js";
import { lockerOf } from "../core/processes.js";
import { isGateway } from "./tcp.js";
import type { Transport } from "./transport.js";

/** The same for every name that one port goes by. */
export function portKey(port: string): string {
  if (isGateway(port))
    return port
      .toLowerCase()
      .replace(/^modbus-/, "")
      .replace(/\/+$/, "")
      .replace("//localhost:", "//127.0.0.1:");
  if (/^(\\\\\.\\)?COM\d+$/i.test(port)) return port.toUpperCase().replace(/^\\\\\.\\/, "");
  try {
    return callOut(realpathSync(port));
  } catch {
    return callOut(port);
  }
}

/** macOS gives each port two nodes. */
function callOut(path: string): string {
  return path.replace(/^\/dev\/tty\./, "/dev/cu.");
}

export function portLockKey(key: string): string {
  return `port ${key}`;
}

export interface PortLock {
  /** `transport`, made to open nothing that this lock does not cover. */
  guarding(transport: Transport): Transport;
  release(): Promise<void>;
}

/**
 * Takes a port for this process, without touching it: an open that serialport refuses still resets the owner's line
 * settings. Rejects with `PORT_BUSY`. `holder` tells the next comer who has it.
 *
 * The name is held throughout, and the device node only while the name leads to it. An adapter that is plugged in again
 * may get another node, and its old one may go to another bench, whose guard must be able to take it.
 */
export async function lockPort(port: string, holder: string): Promise<PortLock> {
  async function take(key: string, code: "PORT_BUSY" | "LINK", isNeeded?: () => boolean): Promise<Lock> {
    const lock = await tryLock(portLockKey(key), holder, isNeeded);
    if ("release" in lock) return lock;
    throw inUse(code, lock.heldBy);
  }

  function inUse(code: "PORT_BUSY" | "LINK", by: string): BenchseqError {
    return new BenchseqError(code, `${port} is in use by ${by}. Wait for that to end, or stop it.`);
  }

  const earlierLocker = lockerOf(port);
  const name = await take(port, "PORT_BUSY");
  let node: { key: string; lock: Lock } | undefined;

  async function follow(code: "PORT_BUSY" | "LINK"): Promise<void> {
    const key = portKey(port);
    if (node?.key === key && node.lock.isHeld()) return;
    await node?.lock.release();
    if (key !== port) node = { key, lock: await take(key, code, () => portKey(port) === key) };
  }

  async function release(): Promise<void> {
    await node?.lock.release();
    await name.release();
  }

  try {
    await follow("PORT_BUSY");
    // A terminal program locks the device itself, as does a benchseq that shares no folder with this one.
    // One that was there at the start may have gone since.
    const locker = (await earlierLocker) && (await lockerOf(port));
    if (locker) throw inUse("PORT_BUSY", locker);
  } catch (error) {
    await release();
    throw error;
  }
  return { guarding: (transport) => (listener) => follow("LINK").then(() => transport(listener)), release };
}
