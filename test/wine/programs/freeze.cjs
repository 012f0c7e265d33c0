// Preloaded into a runner, which then freezes once there is a file named "freeze".
const { existsSync } = require("node:fs");

setInterval(() => existsSync("freeze") && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0), 100).unref();
