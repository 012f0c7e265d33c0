// Modbus slaves that owe nothing to the simulator: a bank of registers, and whatever quirk a test gives it.
import { withCrc } from "../../src/protocol/crc.js";
import { play } from "./support.js";

export const DPS = { voltageSet: 0, voltage: 2, protection: 7, output: 9, model: 0x0b, version: 0x0c, recall: 0x23 };
export const MPS = { output: 0x13, state: 0x14 };

/** A DPS5020 whose measured voltage follows its set point. */
export const DPS_BANK = {
  registers: { [DPS.model]: 5020, [DPS.version]: 17 },
  beforeRead(bank) {
    bank[DPS.voltage] = bank[DPS.output] * bank[DPS.voltageSet];
  },
};

/**
 * Plays a plan against one slave. `onWrite(bank, register, word, clock)` runs after each word is stored, and
 * `deliver(reply, send, clock, request)` decides whether and when a reply is sent.
 */
export async function playOn({ registers, beforeRead, onWrite, deliver = (reply, send) => send(reply) }, setup) {
  const bank = Object.assign(new Array(0x1100).fill(0), registers);
  function answer(request, clock) {
    const [address, code] = request;
    const word = (at) => Buffer.from(request).readUInt16BE(at);
    if (code === 3 || code === 4) {
      beforeRead?.(bank, clock);
      const data = bank.slice(word(2), word(2) + word(4)).flatMap((value) => [value >> 8, value & 0xff]);
      return withCrc([address, code, data.length, ...data]);
    }
    const words = code === 6 ? [word(4)] : Array.from({ length: word(4) }, (_, index) => word(7 + 2 * index));
    for (const [offset, value] of words.entries()) {
      bank[word(2) + offset] = value;
      onWrite?.(bank, word(2) + offset, value, clock);
    }
    return withCrc(request.subarray(0, 6));
  }
  const simulation = (_, __, clock) => ({
    transport: () => async (listener) => ({
      write(request) {
        const send = (bytes, afterMs = 15) => clock.at(clock.now() + afterMs, () => listener.data(bytes));
        deliver(answer(request, clock), send, clock, request);
      },
      async close() {},
    }),
  });
  const run = await play({ ...setup, simulation, script: (tools) => setup.script?.({ ...tools, bank }) });
  return { ...run, bank };
}
