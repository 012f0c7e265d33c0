import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const INSTRUMENTS = fileURLToPath(new URL("instruments.js", import.meta.url));

export const DP1 = { model: "DP1" };
export const DPS = { model: "DPS5020" };
export const ON = { do: "set", device: "psu", voltage: "12 V", current: "2 A", output: true };

/** Milliseconds on the monotonic clock, which is the same in every process. */
export function now() {
  return Number(process.hrtime.bigint()) / 1e6;
}

export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

/** Prints a figure. A missed target sets the exit code; `holds` is left out for a figure that has none. */
export function report(what, figure, holds) {
  if (holds === false) process.exitCode = 1;
  console.log(`${{ true: "holds ", false: "MISSED" }[holds] ?? "      "}  ${what}: ${figure}`);
}

/** Calls `work` with a folder that holds a plan, and a bench with all of `devices` on one line. */
export async function withFiles({ devices, plan, files = {} }, work) {
  const folder = mkdtempSync(join(tmpdir(), "benchseq-perf-"));
  const each = (describe) =>
    Object.fromEntries(Object.entries(devices).map(([name, device], index) => [name, describe(device, index)]));
  const bench = {
    buses: { line: { port: "near" } },
    devices: each((device, index) => ({ ...device, bus: "line", address: index + 1 })),
    simulation: each(({ model }) => ({ replyTime: model === "DPS5020" ? "340 ms" : "5 ms" })),
  };
  const kinds = each(({ model }) => (model === "DP1" ? "pressure" : "supply"));
  const all = {
    "bench.json": JSON.stringify(bench),
    "plan.json": JSON.stringify({ devices: kinds, ...plan }),
    ...files,
  };
  for (const [name, text] of Object.entries(all)) writeFileSync(join(folder, name), text);
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** As `withFiles`, with the instruments behind a pseudo-terminal. `frames()` gives the requests since its last call. */
export function withLine(setup, work) {
  return withFiles(setup, async (folder) => {
    // With nofork, socat makes the pseudo-terminal and then becomes the instruments, so no relay adds its own delay.
    const instruments = spawn("socat", ["pty,raw,echo=0,link=near", `EXEC:${process.execPath} ${INSTRUMENTS},nofork`], {
      cwd: folder,
      stdio: ["ignore", "inherit", "inherit", "ipc"],
    });
    await once(instruments, "message");
    async function frames(over = false) {
      instruments.send({ over });
      return (await once(instruments, "message"))[0];
    }
    try {
      return await work({ folder, near: join(folder, "near"), frames });
    } finally {
      instruments.kill();
      await once(instruments, "exit");
    }
  });
}

/** Starts the built command. `saw(text)` resolves once its progress has shown that. */
export function benchseq(folder, args, nodeArgs = []) {
  const env = { ...process.env, BENCHSEQ_STATE_DIR: join(folder, "state") };
  const child = spawn(process.execPath, [...nodeArgs, CLI, ...args], { cwd: folder, env });
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (text) => {
      seen[name] = (seen[name] + text).slice(-20_000);
    });
  }
  const exited = once(child, "close").then(([code]) => ({ code, ...seen }));
  async function saw(text) {
    while (!seen.stderr.includes(text)) {
      if (child.exitCode !== null) throw new Error(`The run ended early:\n${seen.stderr}${seen.stdout}`);
      await sleep(20);
    }
  }
  return { child, exited, saw };
}
