import fc from "fast-check";
import { expect, test } from "vitest";
import { readFunction, writeFunction } from "../../../src/families/dpm/text-protocol.js";

const SEEDED = { seed: 1, numRuns: 500 };

const text = (line) => Buffer.from(line, "latin1");
const two = (number) => String(number).padStart(2, "0");

const reply = fc
  .record({
    address: fc.integer({ min: 1, max: 99 }),
    number: fc.constantFrom(0, 1, 10, 11, 12, 30, 31, 32, 33),
    value: fc.nat(65535),
    joiner: fc.constantFrom("=", ":"),
    end: fc.constantFrom(".\r\n", ",\r\n", "\r\n", ".\n"),
  })
  .map((parts) => ({
    ...parts,
    request: readFunction(parts.address, parts.number),
    bytes: text(`:${two(parts.address)}r${two(parts.number)}${parts.joiner}${parts.value}${parts.end}`),
  }));

const noise = fc.oneof(fc.uint8Array({ maxLength: 12 }), fc.constantFrom(":", ":0", "7", "\r\n").map(text));

test("a reply in any known spelling is found among noise, and not before its last byte", () => {
  const property = fc.property(reply, noise, noise, ({ request, bytes, value }, before, after) => {
    const upToReply = Buffer.concat([before, bytes]);
    for (let size = 0; size < upToReply.length; size++) {
      expect(request.find(upToReply.subarray(0, size), 0)).toBeUndefined();
    }
    expect(request.find(Buffer.concat([upToReply, after]), 0)).toEqual({
      value,
      start: before.length,
      end: upToReply.length,
    });
  });
  fc.assert(property, SEEDED);
});

test("a cut-off reply lends no digits to the next one", () => {
  const property = fc.property(reply, fc.nat(), ({ request, bytes, value }, cut) => {
    expect(request.find(Buffer.concat([bytes.subarray(0, cut % bytes.length), bytes]), 0)).toMatchObject({ value });
  });
  fc.assert(property, SEEDED);
});

test("a reply from another address or to another function is passed over", () => {
  const property = fc.property(reply, ({ address, number, bytes }) => {
    expect(readFunction((address % 99) + 1, number).find(bytes, 0)).toBeUndefined();
    expect(readFunction(address, number + 1).find(bytes, 0)).toBeUndefined();
    expect(writeFunction((address % 99) + 1, 12, [0]).find(text(`:${two(address)}ok\r\n`), 0)).toBeUndefined();
  });
  fc.assert(property, SEEDED);
});

test("the echo of a read looks like a zero, so the search must start after it", () => {
  const property = fc.property(reply, ({ request, bytes, value }) => {
    const received = Buffer.concat([request.bytes, bytes]);
    expect(request.find(received, 0)).toMatchObject({ value: 0 });
    expect(request.find(received, request.bytes.length)).toMatchObject({ value });
  });
  fc.assert(property, SEEDED);
});

test("neither an echo nor a damaged ok acknowledges a write", () => {
  const request = writeFunction(1, 12, [0]);
  expect(request.find(request.bytes, 0)).toBeUndefined();
  for (let bit = 0; bit < 5 * 8; bit++) {
    const damaged = text(":01ok\r\n");
    damaged[bit >> 3] ^= 1 << (bit & 7);
    expect(request.find(damaged, 0)).toBeUndefined();
  }
});

test("one flipped bit changes the value only if it strikes the value", () => {
  const property = fc.property(reply, fc.nat(), ({ request, bytes, value }, place) => {
    const at = (place >> 3) % bytes.length;
    fc.pre(at < 7 || at >= 7 + String(value).length);
    bytes[at] ^= 1 << (place & 7);
    expect([undefined, value]).toContain(request.find(bytes, 0)?.value);
  });
  fc.assert(property, SEEDED);
});
