import { readSync, statSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { within } from "../core/clock.js";
import { BenchseqError, messageOf, systemCode } from "../core/errors.js";
import { lockerOf } from "../core/processes.js";
import { realClock } from "../core/real-clock.js";
import { OPEN_LIMIT_MS, SlowOpens } from "./slow-open.js";
import type { LineSettings } from "./timing.js";
import type { Connection, Listener, Transport } from "./transport.js";

type Binding = ReturnType<typeof import("@serialport/bindings-cpp").autoDetect>;
type Port = Awaited<ReturnType<Binding["open"]>>;
type UnixPort = Extract<Port, { poller: unknown }>;

/** Once a run is under way, a long wait would put off the end of its grace, and with that the other supplies' "off". */
const REOPEN_WAIT_MS = 3000;
/** Flushing and closing can hang on an adapter that has gone. */
const CLOSE_LIMIT_MS = 500;
const READ_BYTES = 1024;

const OUT_OF_REACH =
  "If it is a Bluetooth port, check that the instrument is on, paired and in range. Otherwise plug the adapter in again.";

/** serialport's native binding. Its stream would queue writes, which could then go out after a reconnect. */
export function serialBinding(): Binding {
  const bindings: typeof import("@serialport/bindings-cpp") = createRequire(import.meta.url)(
    "@serialport/bindings-cpp",
  );
  return bindings.autoDetect();
}

const opens = new SlowOpens<Port>(realClock);

export function serialTransport(path: string, line: LineSettings): Transport {
  let waitMs = OPEN_LIMIT_MS;
  return async (listener) => {
    const key = [path, line.baud, line.dataBits, line.parity, line.stopBits, nodeOf(path)].join();
    const port = await opens
      .open(key, waitMs, () => openPort(serialBinding(), path, line))
      .catch(async (error) => {
        throw await cannotOpen(path, messageOf(error));
      });
    if (!port) {
      throw new BenchseqError("LINK", `${path} does not open: the system keeps benchseq waiting. ${OUT_OF_REACH}`);
    }
    waitMs = REOPEN_WAIT_MS;
    return new SerialConnection(port, listener);
  };
}

export async function openPort(binding: Binding, path: string, line: LineSettings): Promise<Port> {
  const { baud: baudRate, dataBits = 8, parity = "none", stopBits = 1, rts, dtr } = line;
  const port = await binding.open({ path, baudRate, dataBits, parity, stopBits });
  // A port that has no such lines, as a pseudo-terminal, refuses; there they cannot matter.
  if ((rts ?? dtr) !== undefined) await port.set({ rts: rts ?? true, dtr: dtr ?? true }).catch(() => undefined);
  return port;
}

/** An adapter that is plugged in again gets a new node, which need not wait for an open that hangs on the old one. */
function nodeOf(path: string): number | undefined {
  try {
    // Windows would open the port to answer this.
    return process.platform === "win32" ? undefined : statSync(path).ino;
  } catch {
    return undefined;
  }
}

async function cannotOpen(path: string, cause: string): Promise<BenchseqError> {
  if (/no such file|not found/i.test(cause)) {
    const advice =
      "Plug the adapter in, or correct the bench file: `benchseq ports` lists the ports. To try a plan without hardware, add --sim.";
    return new BenchseqError("LINK", `The port ${path} does not exist. ${advice}`);
  }
  if (/permission denied|not permitted/i.test(cause)) {
    const advice = "Add your user to the group that owns it (dialout or uucp on Linux), then log in again.";
    return new BenchseqError("LINK", `You have no permission to open ${path}. ${advice}`);
  }
  if (/lock port|busy|access denied/i.test(cause)) {
    const holder = await lockerOf(path);
    const advice = holder
      ? `Close ${holder}.`
      : "Close that program: a terminal, a vendor's tool, ModemManager and a benchseq in a container are the usual ones.";
    return new BenchseqError("LINK", `Another program holds ${path}. ${advice}`);
  }
  const detail = cause.replace(/^Error:? /, "");
  return new BenchseqError("LINK", `${path} cannot be opened (${detail}). Check that it is a serial port.`);
}

class SerialConnection implements Connection {
  readonly #port: Port;
  readonly #buffer = Buffer.allocUnsafe(READ_BYTES);
  #listener: Listener | undefined;

  constructor(port: Port, listener: Listener) {
    this.#port = port;
    this.#listener = listener;
    if ("poller" in port) this.#readWhenReady(port);
    else void this.#readForever();
  }

  write(bytes: Uint8Array): void {
    const port = this.#port;
    if (!("poller" in port)) return void port.write(Buffer.from(bytes)).catch((error) => this.#fail(messageOf(error)));
    try {
      // The port does not block, and a frame is far smaller than its buffer.
      if (writeSync(port.fd ?? -1, bytes) < bytes.length) throw new Error("it takes no more data");
    } catch (error) {
      queueMicrotask(() => this.#fail(messageOf(error)));
    }
  }

  async close(): Promise<void> {
    this.#listener = undefined;
    // Flushing throws away what has not been sent.
    for (const step of ["flush", "close"] as const) {
      await within(realClock, CLOSE_LIMIT_MS, this.#port[step]()).catch(() => undefined);
    }
  }

  /** The binding's own read spins for ever on a port that has hung up, and goes through the thread pool. */
  #readWhenReady(port: UnixPort): void {
    port.poller.once("readable", (error) => {
      if (!this.#listener) return;
      if (error) return this.#fail("it hung up");
      const bytes = this.#readNow(port);
      if (bytes && bytes.length > 0) this.#listener.data(bytes);
      if (this.#listener) this.#readWhenReady(port);
    });
  }

  #readNow(port: UnixPort): Uint8Array | undefined {
    try {
      const length = readSync(port.fd ?? -1, this.#buffer, 0, READ_BYTES, null);
      if (length > 0) return Buffer.from(this.#buffer.subarray(0, length));
      this.#fail("it hung up");
    } catch (error) {
      if (systemCode(error) !== "EAGAIN" && systemCode(error) !== "EINTR") this.#fail(messageOf(error));
    }
    return undefined;
  }

  async #readForever(): Promise<void> {
    try {
      while (this.#listener) {
        const { bytesRead } = await this.#port.read(this.#buffer, 0, READ_BYTES);
        this.#listener?.data(Buffer.from(this.#buffer.subarray(0, bytesRead)));
      }
    } catch (error) {
      this.#fail(messageOf(error));
    }
  }

  #fail(reason: string): void {
    const listener = this.#listener;
    this.#listener = undefined;
    listener?.closed(reason);
  }
}
