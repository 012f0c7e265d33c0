// Requests as an instrument hears them. Nothing here comes from the drivers' side, but for the CRC.
import { hasSoundCrc } from "../protocol/crc.js";

export interface HeardRequest {
  protocol: string;
  address: number;
  /** Its length on the wire. */
  size: number;
  /** For a protocol without addresses: what it says. Such a request needs no rest of the line before it. */
  text?: string;
  /** True if it gets no reply, and so takes effect at once. */
  unanswered?: boolean;
}

/** The whole request that begins at `start`, if there is one. */
export type RequestAt = (bytes: Uint8Array, start: number) => HeardRequest | undefined;

export interface ModbusRequest extends HeardRequest {
  protocol: "modbus";
  functionCode: number;
  first: number;
  count: number;
  /** What a write carries. */
  words: number[];
}

export function isModbus(request: HeardRequest): request is ModbusRequest {
  return request.protocol === "modbus";
}

const LONGEST_FRAME = 264;
const NOTHING: Uint8Array = new Uint8Array(0);

function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] ?? 0) * 256 + (bytes[at + 1] ?? 0);
}

function modbusSize(bytes: Uint8Array, start: number): number | undefined {
  const functionCode = bytes[start + 1] ?? 0;
  if (functionCode >= 1 && functionCode <= 6) return 8;
  if (functionCode === 0x0f || functionCode === 0x10) return 9 + (bytes[start + 6] ?? 0);
  // Only the CRC shows where any other function's frame ends.
  const size = bytes.length;
  return start === 0 && size >= 4 && functionCode > 0 && functionCode < 0x30 ? size : undefined;
}

function modbusAt(bytes: Uint8Array, start: number): ModbusRequest | undefined {
  const size = modbusSize(bytes, start);
  if (size === undefined || !hasSoundCrc(bytes, start, start + size)) return undefined;
  const functionCode = bytes[start + 1] ?? 0;
  const operand = wordAt(bytes, start + 4);
  const words = functionCode === 0x06 ? [operand] : [];
  if (functionCode === 0x10) for (let at = start + 7; at < start + size - 2; at += 2) words.push(wordAt(bytes, at));
  const count = functionCode === 0x06 ? 1 : operand;
  const first = wordAt(bytes, start + 2);
  return { protocol: "modbus", address: bytes[start] ?? 0, functionCode, first, count, words, size };
}

/** Finds the requests in a stream of bytes, however it is cut up and whatever lies between them. */
export class RequestReader {
  readonly #parsers: readonly RequestAt[];
  #rest = NOTHING;

  /** It knows Modbus, and the protocols of `parsers`. */
  constructor(parsers: readonly RequestAt[]) {
    this.#parsers = [...parsers, modbusAt];
  }

  /** Calls `heard` for each request that `piece` completes, with the number of bytes that follow it in `piece`. */
  push(piece: Uint8Array, heard: (request: HeardRequest, bytesAfter: number) => void): void {
    const bytes = this.#rest.length === 0 ? piece : Buffer.concat([this.#rest, piece]);
    let used = 0;
    for (let start = 0; start < bytes.length; start++) {
      let request: HeardRequest | undefined;
      for (const requestAt of this.#parsers) request ??= requestAt(bytes, start);
      if (!request) continue;
      used = start + request.size;
      start = used - 1;
      heard(request, bytes.length - used);
    }
    const keepFrom = Math.max(used, bytes.length - LONGEST_FRAME);
    this.#rest = keepFrom === bytes.length ? NOTHING : Uint8Array.from(bytes.subarray(keepFrom));
  }
}
