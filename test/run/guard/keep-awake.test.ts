import { chmodSync, existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { eventually } from "../../support/cli.js";
import { writeFiles } from "../../support/files.js";
import { realBench } from "../support.js";

/** Refuses to forbid sleep, as for a user who has no right to, and otherwise runs its command. */
const INHIBIT = `#!/bin/sh
echo "$1" >> asked
[ "$1" = --what=idle ] || exit 1
shift 3
"$@"
echo released >> asked
`;

test.skipIf(process.platform !== "linux")("the computer is kept awake until the guard is done", async (context) => {
  const bench = await realBench(context, { over: "tcp" });
  writeFiles(bench.folder, { "systemd-inhibit": INHIBIT });
  chmodSync(join(bench.folder, "systemd-inhibit"), 0o755);
  const PATH = bench.folder + delimiter + process.env.PATH;
  const env = { ...bench.env, PATH, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${bench.folder}/none` };
  const log = join(bench.folder, "asked");
  const asked = () => (existsSync(log) ? readFileSync(log, "utf8") : "");

  const run = await bench.powered(undefined, { env });
  await run.until(() => asked().includes("--what=idle"));
  expect(asked()).toBe("--what=sleep:idle\n--what=idle\n");
  run.child.kill("SIGKILL");
  await eventually(() => asked().includes("released"));
  expect(bench.psu().output).toBe(false);
});
