// A PostgreSQL server of our own, in a temporary folder and on a free loopback port. The benchmarks use it too.
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import pg from "pg";

const DEBIAN = "/usr/lib/postgresql";
export const PASSWORD = "hunter2-of-the-owner";

/** Debian keeps the server's programs off the PATH. */
export function postgresProgram(name) {
  const newest = existsSync(DEBIAN) && Math.max(...readdirSync(DEBIAN).map(Number));
  return newest ? join(DEBIAN, String(newest), "bin", name) : name;
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function sql(url, text, values) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

export async function startPostgres(settings = []) {
  const folder = mkdtempSync(join(tmpdir(), "benchseq-postgres-"));
  const [data, secret] = [join(folder, "data"), join(folder, "password")];
  // The server refuses to run as root.
  const idOf = (flag) => Number(execFileSync("id", [flag, "postgres"]));
  const user = process.getuid() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  writeFileSync(secret, PASSWORD);
  const init = [
    "-D",
    data,
    "-U",
    "postgres",
    "-A",
    "scram-sha-256",
    "--pwfile",
    secret,
    "-E",
    "UTF8",
    "--locale=C",
    "-N",
  ];
  await promisify(execFile)(postgresProgram("initdb"), init, { cwd: folder, ...user });
  const port = await freePort();
  const url = (database, login = `postgres:${PASSWORD}`) => `postgres://${login}@127.0.0.1:${port}/${database}`;
  let server;
  let databases = 0;

  async function start() {
    const options = ["listen_addresses=127.0.0.1", `port=${port}`, "unix_socket_directories=", ...settings];
    const args = ["-D", data, ...options.flatMap((option) => ["-c", option])];
    server = spawn(postgresProgram("postgres"), args, { cwd: folder, stdio: "ignore", ...user });
    while (!(await sql(url("postgres"), "select").catch(() => false))) {
      if (server.exitCode !== null) throw new Error("PostgreSQL did not start.");
      await sleep(30);
    }
  }

  /** With no checkpoint and no goodbye to its clients: the next start is a crash recovery. */
  async function crash() {
    if (server.kill("SIGQUIT")) await once(server, "exit");
  }

  await start();
  return {
    url,
    start,
    crash,
    /** The URL of a new, empty database. */
    async database() {
      const name = `plant${++databases}`;
      await sql(url("postgres"), `create database ${name}`);
      return url(name);
    },
    async remove() {
      await crash();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
