// Simulated instruments that keep wire time, in a process whose standard input is a pseudo-terminal's master side.
// It notes when each request arrives and each reply is handed over, on the clock that all processes share.
import { constants, openSync, writeSync } from "node:fs";
import { ReadStream } from "node:tty";
import { loadBench } from "../../dist/bench/bench-file.js";
import { realClock } from "../../dist/core/real-clock.js";
import { simulate } from "../../dist/sim/simulation.js";
import { now } from "./support.js";

// A master reads as hung up whenever nobody holds the other side.
openSync("near", constants.O_RDWR | constants.O_NOCTTY);

const sim = simulate(loadBench("bench.json"), realClock);
const frames = [];

const line = await sim.transport("line")({
  data(bytes) {
    frames.at(-1).repliedAt = now();
    writeSync(0, bytes);
  },
  closed() {},
});
new ReadStream(0).on("data", (bytes) => {
  frames.push({ at: now(), hex: bytes.toString("hex"), address: bytes[0] });
  line.write(bytes);
});

// The last request may still be waiting for its reply, unless the run is over.
process.on("message", ({ over }) =>
  process.send(frames.splice(0, over || frames.at(-1)?.repliedAt ? frames.length : frames.length - 1)),
);
process.on("disconnect", () => process.exit());
process.send("ready");
