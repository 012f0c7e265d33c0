import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hasSoundCrc } from "../../src/protocol/crc.js";
import { readRegisters, writeRegister, writeRegisters } from "../../src/protocol/modbus.js";
import { bytesOf, DP1, DPM, DPS, framed, holding, MPS, OTHERS, spell } from "../families/frames.js";

const SEEDED = { seed: 1, numRuns: 500 };

const address = fc.integer({ min: 1, max: 255 });
const word = fc.oneof(fc.constantFrom(0, 0x0103, 0x0183, 0xffff), fc.nat(0xffff));
const words = fc.array(word, { minLength: 1, maxLength: 32 });
const noise = fc.oneof(fc.uint8Array({ maxLength: 12 }), fc.uint8Array({ max: 3, maxLength: 12 }));

test("every published frame has a sound CRC", () => {
  for (const frame of [DPS, DPM, MPS, DP1].flatMap((frames) => Object.values(frames).flat())) {
    expect(hasSoundCrc(bytesOf(frame)), frame).toBe(true);
    expect(framed(frame.slice(0, -6))).toBe(frame);
  }
});

test.each([
  [DPS.readOutput, [1, 0x0002, 2], { value: [500, 1500] }],
  [DPM.readSetPoints, [1, 0x0000, 2], { value: [500, 5000] }],
  [OTHERS.afterZero, [1, 0x0100, 1], { value: [0x6d60], start: 1 }],
  [OTHERS.exceptionBetweenZeros, [4, 0x0121, 1], { refusal: expect.stringContaining("exception 2"), end: 6 }],
])("sends and reads %j", ([sent, reply], target, found) => {
  const request = readRegisters(...target);
  expect(spell(request.bytes)).toBe(sent);
  expect(request.find(bytesOf(reply), 0)).toMatchObject(found);
});

test("a whole exception inside the data of an unfinished reply is not the answer", () => {
  const reply = bytesOf(framed(`01 03 06 ${DP1.readRefused} 00`));
  const request = readRegisters(1, 0, 3);
  expect(request.find(reply.subarray(0, -1), 0)).toBeUndefined();
  expect(request.find(reply, 0)).toMatchObject({ value: [0x0183, 0x02c0, 0xf100] });
});

describe("for any read", () => {
  test("the reply is found after an echo and among noise, and not before its last byte", () => {
    const property = fc.property(address, words, noise, noise, fc.boolean(), (from, held, before, after, echoes) => {
      const request = readRegisters(from, 0, held.length);
      const upToReply = Buffer.concat([echoes ? request.bytes : Buffer.of(), before, bytesOf(holding(held, from))]);
      for (let size = 0; size < upToReply.length; size++) {
        expect(request.find(upToReply.subarray(0, size), 0)).toBeUndefined();
      }
      expect(request.find(Buffer.concat([upToReply, after]), 0)).toMatchObject({ value: held, end: upToReply.length });
    });
    fc.assert(property, SEEDED);
  });

  test("a corrupt reply is never taken, and does not hide a sound one", () => {
    const flips = fc.uniqueArray(fc.nat(55), { minLength: 1, maxLength: 3 });
    const property = fc.property(address, words, flips, fc.nat(), (from, held, bits, shift) => {
      const sound = bytesOf(holding(held, from));
      const corrupt = Buffer.from(sound);
      for (const bit of bits) corrupt[((bit >> 3) + shift) % corrupt.length] ^= 1 << (bit & 7);
      const request = readRegisters(from, 0, held.length);
      expect(request.find(corrupt, 0)).toBeUndefined();
      expect(request.find(Buffer.concat([corrupt, sound]), 0)).toMatchObject({ value: held });
    });
    fc.assert(property, SEEDED);
  });

  test("a cut-off reply does not hide a sound one", () => {
    const property = fc.property(address, words, fc.nat(), (from, held, cut) => {
      const sound = bytesOf(holding(held, from));
      const received = Buffer.concat([sound.subarray(0, cut % sound.length), sound]);
      expect(readRegisters(from, 0, held.length).find(received, 0)).toMatchObject({ value: held });
    });
    fc.assert(property, SEEDED);
  });

  test("a reply from another address, of another length or before `from` is passed over", () => {
    const property = fc.property(address, words, (from, held) => {
      const request = readRegisters(from, 0, held.length);
      expect(request.find(bytesOf(holding(held, (from % 255) + 1)), 0)).toBeUndefined();
      expect(request.find(bytesOf(holding([...held, 0], from)), 0)).toBeUndefined();
      expect(request.find(bytesOf(holding(held, from)), 1)).toBeUndefined();
    });
    fc.assert(property, SEEDED);
  });
});

describe("for any write", () => {
  test("function 6 is not acknowledged by another value", () => {
    const property = fc.property(address, word, word, (to, register, value) => {
      const request = writeRegister(to, register, value);
      expect(request.find(writeRegister(to, register, value ^ 1).bytes, 0)).toBeUndefined();
      expect(request.find(request.bytes, 0)).toMatchObject({ end: 8 });
    });
    fc.assert(property, SEEDED);
  });

  test("function 16 is not acknowledged by its own echo", () => {
    const property = fc.property(address, fc.nat(0xff), words, (to, first, values) => {
      const request = writeRegisters(to, first, values);
      const acknowledgement = bytesOf(framed(spell(request.bytes.subarray(0, 6))));
      expect(request.find(request.bytes, 0)).toBeUndefined();
      const received = Buffer.concat([request.bytes, acknowledgement]);
      expect(request.find(received, 0)).toMatchObject({ start: request.bytes.length });
    });
    fc.assert(property, SEEDED);
  });
});
