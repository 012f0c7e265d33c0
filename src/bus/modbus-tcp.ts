// Modbus TCP, turned into RTU frames at the socket so that nothing above it has to know.
import { withCrc } from "../protocol/crc.js";
import type { Listener, Transport } from "./transport.js";

/** A transaction's number, the protocol's (always 0), and the length of what follows. */
const HEADER_BYTES = 6;
const LONGEST_BODY = 254;

/** An RTU frame as Modbus TCP carries it: behind a header, and without its CRC. */
export function toMbap(transaction: number, frame: Uint8Array): Uint8Array {
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt16BE(transaction);
  header.writeUInt16BE(frame.length - 2, 4);
  return Buffer.concat([header, frame.subarray(0, -2)]);
}

/** Cuts a stream into RTU frames. The function that it returns gives false once the stream is no Modbus TCP. */
export function mbapReader(heard: (transaction: number, frame: Uint8Array) => void): (bytes: Uint8Array) => boolean {
  let rest = Buffer.alloc(0);
  return (bytes) => {
    rest = Buffer.concat([rest, bytes]);
    while (rest.length >= HEADER_BYTES) {
      const length = rest.readUInt16BE(4);
      if (rest.readUInt16BE(2) !== 0 || length < 2 || length > LONGEST_BODY) return false;
      if (rest.length < HEADER_BYTES + length) break;
      heard(rest.readUInt16BE(0), withCrc(rest.subarray(HEADER_BYTES, HEADER_BYTES + length)));
      rest = rest.subarray(HEADER_BYTES + length);
    }
    return true;
  };
}

export function overModbusTcp(socket: Transport): Transport {
  return async (listener) => {
    let transaction = 0;
    let heard: Listener | undefined = listener;
    // A reply says which request it is for, so a late one goes no further.
    const read = mbapReader((number, frame) => number === transaction && heard?.data(frame));
    function lose(reason: string): void {
      heard?.closed(reason);
      heard = undefined;
    }
    const connection = await socket({
      data: (bytes) => read(bytes) || lose("what it sent is not Modbus TCP; a transparent gateway is tcp://"),
      closed: lose,
    });
    return {
      write(frame) {
        transaction = (transaction + 1) & 0xffff;
        connection.write(toMbap(transaction, frame));
      },
      close: () => connection.close(),
    };
  };
}
