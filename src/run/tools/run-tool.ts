import { spawn } from "node:child_process";
import type { Readable } from "node:stream";
import type { ToolConfig } from "../../bench/bench.js";
import type { Cancellation } from "../../core/cancellation.js";
import type { Timer } from "../../core/clock.js";
import { BenchseqError, messageOf } from "../../core/errors.js";
import { relaxedClock } from "../../core/real-clock.js";
import type { ToolRun } from "../../engine/steps/outside.js";
import type { Guard } from "../guard/client.js";
import { endLeftovers, endTool, groupTool } from "./end-tool.js";
import { whyNotStartable } from "./missing.js";
import type { Secrets } from "./secrets.js";

/** Of each stream, this much of the start is kept, and as much of the end. */
const KEPT_BYTES = 32 * 1024;

/** A flood is read a piece at a time, so that the instruments' lines keep their turns. */
const FLOOD_BYTES = 1024 * 1024;

/** After the tool's exit, a child that it left may hold the pipes open for ever. */
const DRAIN_MS = 250;

class Kept {
  #head = Buffer.alloc(0);
  #tail = Buffer.alloc(0);
  #bytes = 0;

  constructor(stream: Readable) {
    stream.on("error", () => undefined);
    stream.on("data", (piece: Buffer) => {
      const room = KEPT_BYTES - this.#head.length;
      if (room > 0) this.#head = Buffer.concat([this.#head, piece.subarray(0, room)]);
      this.#tail = Buffer.concat([this.#tail, piece.subarray(room)]).subarray(-KEPT_BYTES);
      this.#bytes += piece.length;
      if (this.#bytes < FLOOD_BYTES) return;
      stream.pause();
      setImmediate(() => stream.resume());
    });
  }

  get omitted(): number {
    return this.#bytes - this.#head.length - this.#tail.length;
  }

  get text(): string {
    const gap = this.omitted > 0 ? `\n[${this.omitted} bytes left out]\n` : "";
    return Buffer.concat([this.#head, Buffer.from(gap), this.#tail]).toString();
  }
}

export interface Launch {
  name: string;
  tool: ToolConfig;
  args: readonly string[];
  secrets: Secrets;
  guard: Guard | undefined;
}

/** Rejects with `REFUSED` if the program cannot be started: that is no fault of the unit. */
export function runTool(launch: Launch, until: Cancellation): Promise<ToolRun> {
  const { tool, args, secrets, guard } = launch;
  const [program = "", ...all] = [...tool.command, ...args];
  const ran = new Promise<ToolRun>((resolve, reject) => {
    const child = spawn(program, all, {
      cwd: tool.cwd,
      env: secrets.environment,
      stdio: ["ignore", "pipe", "pipe"],
      // On Windows a detached tool has no console, and each program that it starts would open a window.
      detached: process.platform !== "win32",
      windowsHide: true,
    });
    child.on("error", reject);
    const { pid, stdout, stderr } = child;
    if (pid === undefined) return;
    groupTool(pid);
    guard?.watchTool(pid);
    const [output, errors] = [new Kept(stdout), new Kept(stderr)];
    let drain: Timer | undefined;
    let forget: (() => void) | undefined;
    let finished = false;

    const finish = (): void => {
      if (finished) return;
      finished = true;
      forget?.();
      drain?.cancel();
      stdout.destroy();
      stderr.destroy();
      child.unref();
      guard?.releaseTool(pid);
      resolve({
        sent: [program, ...all].map((part) => secrets.hide(part)),
        output: secrets.hide(output.text),
        errors: secrets.hide(errors.text) || undefined,
        omitted: output.omitted + errors.omitted || undefined,
        exitCode: child.exitCode,
        signal: child.signalCode ?? undefined,
      });
    };
    child.on("close", finish).on("exit", () => {
      if (finished) return;
      endLeftovers(pid);
      // The extra turn reads whatever a busy moment has left in the pipes.
      drain = relaxedClock.at(relaxedClock.now() + DRAIN_MS, () => setImmediate(finish));
    });
    forget = until.onCancel(() => {
      if (!drain) endTool(pid);
      finish();
    });
  });
  return ran.catch((error) => {
    const { name } = launch;
    const why = whyNotStartable(name, tool) ?? `${messageOf(error)}. Check tools.${name}.command in the bench file.`;
    throw new BenchseqError("REFUSED", `The tool ${name} could not be started. ${why}`);
  });
}
