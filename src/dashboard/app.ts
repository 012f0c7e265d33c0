import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { type Context, Hono } from "hono";
import { hasCode, messageOf } from "../core/errors.js";
import type { Archive } from "../database/archive.js";
import { POINT_SCRIPT } from "../lot/views/links.js";
import { Catalogue } from "../record/catalogue.js";
import { readEnding } from "../record/entry.js";
import { RESULT_FILE } from "../record/result.js";
import { REPORT_FILE } from "../report/files.js";
import { type Access, guardAccess, NO_SCRIPTS, OWN_SCRIPT } from "./access.js";
import { DatabaseShelf } from "./database-shelf.js";
import { FolderShelf } from "./folder-shelf.js";
import { Followers, MOST_FOLLOWED } from "./followers.js";
import type { Shelf, ShelvedFile } from "./shelf.js";
import { filterIn, widened } from "./views/filters.js";
import { listPage } from "./views/list.js";
import { livePage } from "./views/live.js";
import { dashboardLotPage } from "./views/lot.js";
import { withNavigation } from "./views/navigation.js";
import { REFRESH_PATH, REFRESH_SCRIPT } from "./views/page.js";

const LOT_SCRIPT = {
  "Content-Security-Policy": `${NO_SCRIPTS}; script-src 'sha256-${createHash("sha256").update(POINT_SCRIPT).digest("base64")}'`,
};

const CONTENT_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^report\.html$/, "text/html; charset=utf-8"],
  [/\.csv$/, "text/csv; charset=utf-8"],
  [/^result\.json$/, "application/json"],
  // A journal can be too large for a browser to show.
  [/\.(jsonl|sig|pdf|zip)$/, "application/octet-stream"],
];

export function dashboardApp(records: Catalogue | Archive, access: Access): Hono {
  const shelf: Shelf = records instanceof Catalogue ? new FolderShelf(records) : new DatabaseShelf(records);
  const followers = new Followers();
  const app = new Hono();

  app.use(guardAccess(access));

  app.get(REFRESH_PATH, (context) => context.body(REFRESH_SCRIPT, 200, { "Content-Type": "text/javascript" }));

  app.get("/", async (context) => {
    const filter = filterIn(new URL(context.req.url).searchParams);
    const found = await shelf.list(widened(filter), Number(context.req.query("page"))).catch((error) => {
      if (!hasCode(error, "INVALID_INPUT")) throw error;
      return error.message;
    });
    // Reading ahead makes a long run's page open at once. Any error comes again when that page is asked for.
    const running = typeof found === "string" ? [] : found.runs.filter(({ verdict }) => verdict === "running");
    for (const { record } of running.slice(0, MOST_FOLLOWED)) followers.summaryOf(record).catch(() => {});
    return context.html(await listPage(found, filter, shelf), 200, OWN_SCRIPT);
  });

  app.get("/lot", async (context) => {
    return context.html(
      await dashboardLotPage(filterIn(new URL(context.req.url).searchParams), shelf),
      200,
      LOT_SCRIPT,
    );
  });

  app.get("/runs/:record", async (context) => {
    const record = await shelf.record(context.req.param("record"));
    if (!record) return context.notFound();
    const { folder, files } = record;
    const [report, result] = [REPORT_FILE, RESULT_FILE].map((file) => files.find(({ name }) => name === file));
    if (report && result) {
      if (folder) followers.forget(folder);
      return context.html(withNavigation(await text(report.read()), record));
    }
    const run = folder && (await followers.summaryOf(folder));
    if (!run || !(records instanceof Catalogue)) return context.notFound();
    const { verdict } = await readEnding(folder, records.clock.wall());
    return context.html(await livePage(run, verdict !== "unclosed", record), 200, OWN_SCRIPT);
  });

  app.get("/runs/:record/:file{.+}", async (context) => {
    const record = await shelf.record(context.req.param("record"));
    const file = record?.files.find(({ name }) => name === context.req.param("file"));
    return file ? send(context, file) : context.notFound();
  });

  app.notFound((context) => context.text("There is no such record or file here.", 404));
  app.onError((error, context) =>
    context.text(`This cannot be shown. ${messageOf(error)}`, hasCode(error, "INVALID_INPUT") ? 422 : 500),
  );
  return app;
}

function send(context: Context, { name, bytes, read }: ShelvedFile): Response {
  const type = CONTENT_TYPES.find(([pattern]) => pattern.test(name))?.[1] ?? "text/plain; charset=utf-8";
  const headers = { "Content-Type": type, "Content-Length": String(bytes) };
  if (bytes === 0 || context.req.method === "HEAD") return context.body(null, 200, headers);
  return context.body(Readable.toWeb(Readable.from(read(), { objectMode: false })) as ReadableStream, 200, headers);
}
