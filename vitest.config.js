import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  test: {
    // A script cannot set a variable in a way that every shell understands.
    env: mode === "soak" ? { SOAK_SEEDS: process.env.SOAK_SEEDS ?? "100000" } : {},
    include: [mode === "wine" ? "test/wine/*.wine.ts" : "test/**/*.test.ts"],
    // serialport works only on a process's main thread.
    pool: "forks",
    // Tests with real processes mostly wait, so more workers than cores pay off.
    maxWorkers: 4,
    // Loading the source again for each file would take a fifth of the time. No test replaces a module.
    isolate: false,
    unstubEnvs: true,
    testTimeout: mode === "wine" ? 180_000 : 60_000,
    // Wine's server has been seen to crash.
    retry: mode === "wine" ? 1 : 0,
    hookTimeout: 60_000,
    setupFiles: ["test/support/setup.ts"],
  },
}));
