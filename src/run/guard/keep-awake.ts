// A computer that sleeps watches nothing, and leaves the outputs as they are.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { kernel32 } from "../../core/win32.js";

const CONTINUOUS_AND_SYSTEM_REQUIRED = 0x80000001;

/** As far as the system allows, keeps the computer awake until this process ends, however it ends. */
export function keepAwake(): void {
  const { platform } = process;
  if (platform === "win32") kernel32()?.SetThreadExecutionState(CONTINUOUS_AND_SYSTEM_REQUIRED);
  else if (platform === "darwin") holdWith(["caffeinate", "-i", "-s"]);
  // Only a user at the desk, or root, may usually forbid sleep outright.
  else if (hasSystemBus()) holdWith(inhibit("sleep:idle"), inhibit("idle"));
}

function hasSystemBus(): boolean {
  return process.env.DBUS_SYSTEM_BUS_ADDRESS !== undefined || existsSync("/run/dbus/system_bus_socket");
}

function inhibit(what: string): string[] {
  return ["systemd-inhibit", `--what=${what}`, "--who=benchseq", "--why=A test is running"];
}

/** The first command that works holds on for as long as `cat` runs, which is until its input closes with this process. */
function holdWith(...[command, ...others]: string[][]): void {
  const [program, ...args] = command ?? [];
  if (program === undefined) return;
  const child = spawn(program, [...args, "cat"], { stdio: ["pipe", "ignore", "ignore"] });
  child.on("error", () => undefined).on("exit", () => holdWith(...others));
  child.unref();
}
