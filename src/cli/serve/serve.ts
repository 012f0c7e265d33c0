import { once } from "node:events";
import { printable } from "../../core/text.js";
import { startDashboard } from "../../dashboard/server.js";
import { stderr, stdout } from "../output.js";
import { withRecords } from "../records/source.js";

interface ServeOptions {
  from?: string;
  port: number;
  host: string;
  token?: string;
  allowHost?: string[];
}

export async function serve(
  dir: string | undefined,
  { allowHost = [], from, ...options }: ServeOptions,
): Promise<void> {
  const stopped = Promise.race(["SIGINT", "SIGTERM"].map((signal) => once(process, signal)));
  await withRecords(dir, from, async (records) => {
    const dashboard = await startDashboard({ ...options, records, names: allowHost });
    stdout.line(dashboard.url);
    stderr.line(printable(`Showing the records in ${dashboard.root}, read-only. Ctrl-C stops this, and no run.`));
    if (dashboard.exposed) stderr.line("Whoever has this link can read every record. The traffic is not encrypted.");
    await stopped;
    await dashboard.close();
  });
}
