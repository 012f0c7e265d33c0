// The DPM8600's "simple" protocol: lines of text, with no checksum.
import { asText, type Found, type Request } from "../../protocol/request.js";

/** "lf" ends a request with a second comma and a line feed, which some units need. */
export type LineEnd = "crlf" | "lf";

const LINE_ENDS: Record<LineEnd, string> = { crlf: ",\r\n", lf: ",,\n" };

function twoDigits(value: number): string {
  return String(value).padStart(2, "0");
}

function line<T>(text: string, start: string, rest: string, decode: (match: RegExpExecArray) => T): Request<T> {
  // Only the line feed shows that no digit is still to come.
  const reply = new RegExp(`${start}${rest}[.,]?\\r?\\n`);
  return {
    bytes: Buffer.from(text, "latin1"),
    shape: start,
    functionCode: 0,
    registers: 1,
    find(received, from): Found<T> | undefined {
      const match = reply.exec(asText(received, from));
      if (!match) return undefined;
      return { start: from + match.index, end: from + match.index + match[0].length, value: decode(match) };
    },
    begun: (received) => asText(received, 0).includes(start),
  };
}

export function readFunction(address: number, functionNumber: number, lineEnd: LineEnd = "crlf"): Request<number> {
  const start = `:${twoDigits(address)}r${twoDigits(functionNumber)}`;
  return line(`${start}=0${LINE_ENDS[lineEnd]}`, start, "[=:](\\d{1,5})", (match) => Number(match[1]));
}

export function writeFunction(
  address: number,
  functionNumber: number,
  operands: readonly number[],
  lineEnd: LineEnd = "crlf",
): Request<void> {
  const text = `:${twoDigits(address)}w${twoDigits(functionNumber)}=${operands.join(",")}${LINE_ENDS[lineEnd]}`;
  return line(text, `:${twoDigits(address)}ok`, "", () => undefined);
}
