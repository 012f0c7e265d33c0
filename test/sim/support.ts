import { sleep } from "../../src/core/clock.js";
import { VirtualClock } from "../../src/core/virtual-clock.js";
import { simulate } from "../../src/sim/simulation.js";
import { benchEntry, benchFrom } from "../bench/support.js";
import { bytesOf, framed, spell } from "../families/frames.js";
import { stationOf } from "../families/support.js";

/** Longer than any unit's pace and reply time. */
const PATIENCE_MS = 1000;

function hex(...words: number[]) {
  return words.map((word) => word.toString(16).padStart(4, "0")).join("");
}

/** Simulated devices on one line, and a bare connection to it. */
export async function rig(devices, simulation = {}, { bus = {}, files = {}, clock = new VirtualClock() } = {}) {
  const bench = benchFrom(benchEntry(devices, { simulation }, bus), files);
  const sim = simulate(bench, clock);
  const heard = [];
  const closings = [];
  const listener = {
    data: (bytes) => heard.push({ at: clock.now(), bytes }),
    closed: () => closings.push(clock.now()),
  };
  const connection = await sim.transport("line")(listener);
  const wait = (durationMs) => sleep(clock, durationMs);
  const send = (frame) => connection.write(bytesOf(frame));

  /** Everything that comes back after a frame, or undefined. */
  async function ask(frame, waitMs = PATIENCE_MS) {
    heard.length = 0;
    send(frame);
    await wait(waitMs);
    return heard.length > 0 ? spell(Buffer.concat(heard.map(({ bytes }) => bytes))) : undefined;
  }

  async function read(first, count = 1, address = 1) {
    const reply = bytesOf((await ask(framed(hex(address * 256 + 3, first, count)))) ?? "");
    return Array.from({ length: count }, (_, index) => reply.readUInt16BE(3 + 2 * index));
  }

  function writeOne(register, word, address = 1) {
    return ask(framed(hex(address * 256 + 6, register, word)));
  }

  function write(first, words, address = 1) {
    const size = (words.length * 2).toString(16).padStart(2, "0");
    return ask(framed(hex(address * 256 + 16, first, words.length) + size + hex(...words)));
  }

  function driver(name) {
    const device = bench.devices.get(name);
    return device.model.driver({ ...device, station: stationOf(ask), warn: () => undefined });
  }

  return { bench, sim, clock, connection, listener, heard, closings, wait, send, ask, read, write, writeOne, driver };
}
