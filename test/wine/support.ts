import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { benchEntry } from "../bench/support.js";
import { QUICK_PSU, realBench, records } from "../run/support.js";
import { start } from "../support/cli.js";
import { writeFiles } from "../support/files.js";

export const NODE = String.raw`C:\Program Files\nodejs\node.exe`;
export const CLI = String.raw`C:\Program Files\benchseq\dist\cli\main.js`;
export const program = (name) => `C:\\Program Files\\benchseq\\test\\${name}`;
export const windowsPath = (path) => `Z:${path.replaceAll("/", "\\")}`;

const textOf = (path) => (existsSync(path) ? readFileSync(path, "utf8") : "");

/** Whether any process has `mark` in its command line. */
export function isMarkRunning(mark) {
  return readdirSync("/proc").some((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8").includes(mark);
    } catch {
      return false;
    }
  });
}

/** As `realBench`, with the supply on COM12 of Wine. */
export async function wineBench(context, setup = {}) {
  const bench = await realBench(context, setup);
  const { folder } = bench;
  const port = join(process.env.WINEPREFIX, "cable");
  rmSync(port, { force: true });
  symlinkSync(bench.wire.near, port);
  writeFiles(folder, { "bench.json": benchEntry({ psu: QUICK_PSU }, setup.bench, { port: "COM12:" }) });
  const env = { ...process.env, BENCHSEQ_STATE_DIR: windowsPath(join(folder, "state")), TERM: "xterm", ...setup.env };
  let started = 0;
  // This ends all that runs in the prefix, so each test boots a Wine of its own.
  context.onTestFinished(() => {
    for (const flag of ["--kill", "--wait"]) spawnSync("wineserver", [flag]);
  });

  /** Starts Node in a console of its own, whose screen is `seen.stdout`. */
  function node(...args) {
    const name = `process-${++started}`;
    const words = ["wine", NODE, program("shell.js"), name, ...args].map((word) => `'${word}'`);
    writeFiles(folder, { [`${name}.sh`]: `stty cols 200 rows 50; tty > ${name}.tty; exec ${words.join(" ")}` });
    const options = { cwd: folder, env, stdio: "pipe" };
    const terminal = start(
      "socat",
      ["-", `EXEC:sh ${name}.sh,pty,setsid,ctty,stderr`],
      options,
      context.onTestFinished,
    );
    const told = async (what) => Number(await terminal.until(() => textOf(join(folder, `${name}.${what}`))));
    return {
      ...terminal,
      pid: () => told("pid"),
      code: () => told("code"),
      /** Wine has no selecting, but with its terminal stopped a write to the console waits in the same way. */
      pause() {
        spawnSync("stty", ["-F", textOf(join(folder, `${name}.tty`)).trim(), "ixon"]);
        terminal.child.stdin.write("\x13");
      },
      resume: () => terminal.child.stdin.write("\x11"),
      // Wine draws spaces and wraps lines with control sequences.
      shows: (text) => terminal.until(() => bare(terminal.seen.stdout).includes(bare(text))),
    };
  }

  const journal = () => textOf(join(records(folder)[0] ?? folder, "journal.jsonl"));
  return {
    ...bench,
    node,
    journal,
    benchseq: (...args) => node(CLI, ...args),
    /** Starts plan.json, and waits until it has reached a step of this kind. */
    async reach(step, ...nodeFlags) {
      const run = node(...nodeFlags, CLI, "run", "plan.json");
      await run.until(() => new RegExp(`"type":"step".*"do":"${step}"`).test(journal()));
      return run;
    },
  };
}

function bare(text) {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is taken out
  return text.replace(/\x1b\[[\d;?]*\w|\s/g, "");
}
