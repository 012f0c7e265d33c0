import { spawnSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { holderOf, tryLock } from "../../src/core/lock.js";
import { eventually, start } from "../support/cli.js";
import { ROOT } from "../support/files.js";

function lockElsewhere(key, rest = "") {
  const program = `
    import { tryLock } from "${pathToFileURL(join(ROOT, "dist/core/lock.js"))}";
    await tryLock("${key}", "the other");
    console.log("locked");
    ${rest}`;
  return start(process.execPath, ["--input-type=module", "--eval", program]);
}

test("of several that ask at once one gets the lock, and the rest are told who has it", async () => {
  const key = randomUUID();
  const tries = await Promise.all([0, 1, 2].map((index) => tryLock(key, `asker ${index}`)));
  const winner = tries.findIndex((each) => "release" in each);
  const heldBy = `asker ${winner} (process ${process.pid})`;
  expect(tries.toSpliced(winner, 1)).toEqual([{ heldBy }, { heldBy }]);
  expect(await holderOf(`${key} too`)).toBeUndefined();
  await tries[winner].release();
  expect(await holderOf(key)).toBeUndefined();
});

test("a process that is killed leaves no lock behind", async () => {
  const key = randomUUID();
  const other = lockElsewhere(key, "setInterval(() => {}, 1000);");
  await other.until(() => other.seen.stdout);
  expect(await tryLock(key, "this")).toHaveProperty("heldBy");
  other.child.kill("SIGKILL");
  await other.exited;
  const lock = await tryLock(key, "this");
  expect(lock).toHaveProperty("release");
  await lock.release();
});

test("a lock does not keep its process alive", async () => {
  expect(await lockElsewhere(randomUUID()).exited).toMatchObject({ code: 0, stdout: "locked\n" });
});

test.skipIf(process.platform !== "linux")("a holder is seen under either spelling of its name", async () => {
  for (const length of [0, 108]) {
    const key = randomUUID();
    const name = `\0benchseq-${createHash("sha256").update(key).digest("hex").slice(0, 32)}`;
    const server = createServer((socket) => socket.end("a run of 0.1.0"));
    await once(server.listen(name.padEnd(length, "\0")), "listening");
    expect(await tryLock(key, "this")).toEqual({ heldBy: "a run of 0.1.0" });
    server.close();
  }
});

const hasNamespaces = spawnSync("unshare", ["-rn", "true"]).status === 0;

test.skipIf(!hasNamespaces)("of several in network namespaces of their own, one gets the lock", async () => {
  const program = `
    import { once } from "node:events";
    import { tryLock } from "${pathToFileURL(join(ROOT, "dist/core/lock.js"))}";
    console.error("ready");
    await once(process.stdin, "data");
    const lock = await tryLock("${randomUUID()}", "a rival");
    console.log("release" in lock);
    await once(process.stdin, "end");
    await lock.release?.();`;
  const args = ["-rn", process.execPath, "--input-type=module", "--eval", program];
  const rivals = [1, 2, 3, 4].map(() => start("unshare", args, { stdio: "pipe" }));
  await eventually(() => rivals.every(({ seen }) => seen.stderr));
  for (const { child } of rivals) child.stdin.write("go");
  await eventually(() => rivals.every(({ seen }) => seen.stdout));
  for (const { child } of rivals) child.stdin.end();
  const said = (await Promise.all(rivals.map(({ exited }) => exited))).map(({ stdout }) => stdout.trim());
  expect(said.sort()).toEqual(["false", "false", "false", "true"]);
});
