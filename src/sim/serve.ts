// Puts a simulated line where other programs can reach it.
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { mbapReader, toMbap } from "../bus/modbus-tcp.js";
import { lockPort } from "../bus/port-lock.js";
import { serialTransport } from "../bus/serial.js";
import type { LineSettings } from "../bus/timing.js";
import type { Connection, Transport } from "../bus/transport.js";
import { sleep } from "../core/clock.js";
import { invalidInput, messageOf } from "../core/errors.js";
import { realClock } from "../core/real-clock.js";

const LOOPBACK = "127.0.0.1";

/** A client that reconnects at once can arrive before the news that it has left. */
const HANG_UP_MS = 50;

export interface Served {
  /** Where it is served, as a bench file would name it. */
  port: string;
  close(): Promise<void>;
}

/** The far end of a Modbus TCP gateway. */
function behindMbap(line: Transport): Transport {
  return async (client) => {
    let transaction = 0;
    const connection = await line({
      ...client,
      data: (frame) => frame.length > 3 && client.data(toMbap(transaction, frame)),
    });
    const read = mbapReader((number, frame) => {
      transaction = number;
      connection.write(frame);
    });
    return {
      write: (bytes) => void (read(bytes) || client.closed("it is not Modbus TCP")),
      close: () => connection.close(),
    };
  };
}

/** Acts as a gateway on loopback. Port 0 takes a free one. */
export async function serveOnTcp(rtu: Transport, port: number, modbusTcp = false, oneClient = false): Promise<Served> {
  const line = modbusTcp ? behindMbap(rtu) : rtu;
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, async (socket) => {
    sockets.add(socket);
    socket.on("error", () => socket.destroy()).on("close", () => sockets.delete(socket));
    if (oneClient && sockets.size > 1) await sleep(realClock, HANG_UP_MS);
    if (socket.destroyed || (oneClient && sockets.size > 1)) return void socket.destroy();
    try {
      const connection = await line({ data: (bytes) => socket.write(bytes), closed: () => socket.destroy() });
      socket.on("data", (bytes) => connection.write(bytes)).on("close", () => void connection.close());
    } catch {
      // It is unplugged.
      socket.destroy();
    }
  });
  await once(server.listen(port, LOOPBACK), "listening").catch((error) => {
    throw invalidInput(`TCP port ${port} cannot be used (${messageOf(error)}). Choose another with --port.`);
  });
  return {
    port: `${modbusTcp ? "modbus-" : ""}tcp://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    async close(): Promise<void> {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
    },
  };
}

/** Answers on a serial port, as the instruments at the far end of a cable would. */
export async function serveOnSerial(
  line: Transport,
  path: string,
  settings: LineSettings,
  onLost: (reason: string) => void,
): Promise<Served> {
  const lock = await lockPort(path, "benchseq simulate");
  let port: Connection | undefined;
  const instruments = await line({ data: (bytes) => port?.write(bytes), closed: onLost });
  async function close(): Promise<void> {
    await Promise.all([instruments.close(), port?.close()]);
    await lock.release();
  }
  try {
    port = await serialTransport(path, settings)({ data: (bytes) => instruments.write(bytes), closed: onLost });
  } catch (error) {
    await close();
    throw error;
  }
  return { port: path, close };
}
