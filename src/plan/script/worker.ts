// The thread in the sandbox's process that runs the script under vm2.
import { createRequire } from "node:module";
import { format } from "node:util";
import { getHeapStatistics } from "node:v8";
import { type MessagePort, parentPort } from "node:worker_threads";
import type { Guest } from "./guest/main.js";
import { BUNDLE_FILE, type FromSandbox, GUEST_GLOBAL, type ToSandbox } from "./messages.js";

const { VM }: typeof import("vm2") = createRequire(import.meta.url)("vm2");

const MAX_LOGS_PER_TURN = 1000;
const MAX_LOG_LENGTH = 10_000;

const port = parentPort as MessagePort;
let guest: Guest;
let logs = 0;

function send(message: FromSandbox): void {
  port.postMessage(message);
}

function log(...parts: unknown[]): void {
  if (++logs <= MAX_LOGS_PER_TURN) {
    const text = format(...parts);
    send({ kind: "log", text: text.length > MAX_LOG_LENGTH ? `${text.slice(0, MAX_LOG_LENGTH)}…` : text });
  } else if (logs === MAX_LOGS_PER_TURN + 1) {
    send({ kind: "log", text: `After ${MAX_LOGS_PER_TURN} lines, console output is dropped until the next step.` });
  }
}

// An async function that nothing awaits has thrown.
process.on("unhandledRejection", (thrown) => guest.failWith(thrown));

port.on("message", ({ code, input }: ToSandbox) => {
  if (code !== undefined) {
    const vm = new VM({ eval: false, wasm: false });
    vm.run(code, BUNDLE_FILE);
    guest = vm.run(GUEST_GLOBAL);
  }
  logs = 0;
  guest.deliver(JSON.stringify(input), log);
  // The script has only promises to wait on, so it is idle once their reactions have run.
  setImmediate(() => {
    const { total_heap_size, external_memory } = getHeapStatistics();
    send({ kind: "output", output: JSON.parse(guest.collect()), heldBytes: total_heap_size + external_memory });
  });
});

send({ kind: "ready" });
