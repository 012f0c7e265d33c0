import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { BenchseqError } from "../../core/errors.js";
import { count, printable } from "../../core/text.js";
import { readAddress } from "../../database/address.js";
import { Database } from "../../database/database.js";
import { Pusher, type Round } from "../../database/push.js";
import { EXIT } from "../../record/exit-code.js";
import { stderr, stdout } from "../output.js";
import { openFolder } from "./source.js";

const WATCH_MS = 2000;
/** After Ctrl-C, for the records that are on their way. */
const FINISH_MS = 3000;

export async function push(given: string | undefined, { to, watch }: { to: string; watch?: boolean }): Promise<void> {
  const address = readAddress(to, process.env);
  const dir = given ?? "reports";
  if (watch && !existsSync(dir) && !dir.includes("://")) {
    // A new station has made no record yet, and a share may be mounted later.
    stderr.line(printable(`The folder ${dir} does not exist yet. Waiting for it.`));
    while (!existsSync(dir)) await sleep(WATCH_MS);
  }
  const catalogue = openFolder(dir);
  const database = new Database(address);
  const pusher = new Pusher(catalogue, database);
  try {
    if (watch) return await keepPushing(pusher);
    const round = await pusher.round();
    tell(round, !round.failure);
    if (round.failure?.code === "LINK") {
      throw new BenchseqError("LINK", `${round.failure.message} Nothing is lost: push again to send the rest.`);
    }
    if (round.failure) throw round.failure;
    if (round.refused.length > 0) process.exitCode = EXIT.fail;
  } finally {
    await database.close();
  }
}

async function keepPushing(pusher: Pusher): Promise<void> {
  const stop = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => stop.abort());
  const { signal } = stop;
  signal.onabort = () => setTimeout(() => pusher.database.hangUp(), FINISH_MS).unref();
  let trouble: string | undefined;
  for (let first = true; !signal.aborted; first = false) {
    const round = await pusher.round(signal);
    const { failure } = round;
    // A wrong password is better told at once than tried all night.
    if (first && failure?.code === "INVALID_INPUT") throw failure;
    if (first) stderr.line(printable(`Watching ${pusher.catalogue.root}. Ctrl-C stops this, and no run.`));
    if (trouble && !failure) stderr.line("The database is back.");
    tell(round, first && !failure);
    // One outage goes by several names: cut off, refused, starting up.
    const kind = failure?.code === "LINK" ? failure.code : failure?.message;
    if (failure && kind !== trouble && !signal.aborted)
      stderr.line(printable(`${failure.message} Trying again until it works.`));
    trouble = kind;
    await sleep(WATCH_MS, undefined, { signal }).catch(() => {});
  }
}

function tell({ added, known, unsealed, refused }: Round, always: boolean): void {
  for (const { file, message } of refused) stderr.line(printable(`Refused ${file}: ${message}`));
  const rest = [
    known > 0 && `${known} already there`,
    unsealed > 0 && `${unsealed} not sealed yet`,
    refused.length > 0 && `${refused.length} refused`,
  ];
  if (always || added > 0) stdout.line(`${[`Pushed ${count(added, "record")}`, ...rest.filter(Boolean)].join("; ")}.`);
}
