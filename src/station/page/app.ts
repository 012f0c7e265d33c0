import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Context, Hono } from "hono";
import { getMimeType } from "hono/utils/mime";
import * as z from "zod";
import { messageOf } from "../../core/errors.js";
import { type Access, guardAccess, NO_SCRIPTS } from "../../dashboard/access.js";
import { REPORT_FILE } from "../../report/files.js";
import type { Board } from "./board.js";
import type { Order, Outcome } from "./messages.js";
import { SCRIPT } from "./script.js";
import { operatorPage, SCRIPT_PATH } from "./views.js";

const LARGEST_BODY = 8 * 1024;
/** Of each kind, so that nothing can crowd a Stop out. */
const MOST_ORDERS_UNDER_WAY = 64;

const PAGE_POLICY = `${NO_SCRIPTS.replace("img-src", "img-src 'self'")}; script-src 'self'; connect-src 'self'`;

const name = z.union([z.string(), z.int().transform(String)]);
const slot = name.nullish().transform((given) => given ?? undefined);
const answer = z.union([z.string(), z.number(), z.boolean()]).nullish();

/** The body of each POST, and how an error describes it. Other keys are refused: none can name a plan or a param. */
const BODIES = {
  start: [z.strictObject({ dut: name, slot }), '{ "dut", "slot" }'],
  stop: [z.strictObject({ slot }), '{ "slot" }, or {} for all'],
  answer: [
    z.strictObject({
      id: name,
      answer: answer.transform((given) => String(given ?? "")),
      entered: z.boolean().optional(),
    }),
    '{ "id", "answer" }',
  ],
  scan: [z.strictObject({ line: z.string(), slot }), '{ "line", "slot" }'],
} as const;

export function stationApp(board: Board, give: (order: Order) => Promise<Outcome>, access: Access): Hono {
  const app = new Hono();
  app.use(guardAccess(access));

  app.get("/", async (context) => {
    const page = await operatorPage(board.state, board.id);
    return context.html(page, 200, { "Content-Security-Policy": PAGE_POLICY });
  });
  app.get(SCRIPT_PATH, (context) => context.body(SCRIPT, 200, { "Content-Type": "text/javascript" }));
  app.get("/view", async (context) => {
    if (board.stale) return context.text("The station does not respond.", 503);
    const { since, curves = "" } = context.req.query();
    return context.json(await board.view(Number(since) || 0, curves.split(",")));
  });
  app.get("/pictures/:id", (context) => {
    const picture = board.picture(context.req.param("id"));
    if (!picture) return context.notFound();
    const type = getMimeType(picture.name.toLowerCase()) ?? "application/octet-stream";
    return context.body(picture.bytes as Uint8Array<ArrayBuffer>, 200, { "Content-Type": type });
  });
  app.get("/reports/:id", (context) => {
    const record = board.state.shift.recent.find(({ id }) => id === context.req.param("id"))?.record;
    if (!record) return context.text("Only the last units' reports are here. benchseq serve shows them all.", 404);
    // Reading in the background would take threads that the serial ports and the journals need.
    return context.html(readFileSync(join(record, REPORT_FILE), "utf8"));
  });

  app.get("/api/state", (context) => context.json(board.show()));
  for (const [action, [schema, shape]] of Object.entries(BODIES)) {
    let underWay = 0;
    app.post(`/api/${action}`, async (context) => {
      const text = await bodyOf(context);
      if (text === undefined)
        return context.json({ error: "This request is too large." }, 413, { Connection: "close" });
      const body = schema.safeParse(parsed(text));
      if (!body.success) return context.json({ error: `The body must be JSON: ${shape}.` }, 400);
      if (underWay >= MOST_ORDERS_UNDER_WAY) return context.json({ error: "Too many requests at once." }, 429);
      underWay++;
      const { refusal, slot } = await give({ do: action, ...body.data } as Order);
      underWay--;
      if (!refusal) return context.json({ slot });
      return context.json({ error: refusal.message, slot }, refusal.why === "input" ? 400 : 409);
    });
  }

  app.notFound((context) => context.text("There is no such page here.", 404));
  app.onError((error, context) => context.text(`This cannot be shown. ${messageOf(error)}`, 500));
  return app;
}

/** Undefined if it is too large. */
async function bodyOf({ req }: Context): Promise<string | undefined> {
  if (Number(req.header("content-length")) > LARGEST_BODY) return undefined;
  let bytes = Buffer.alloc(0);
  for await (const chunk of req.raw.body?.values({ preventCancel: true }) ?? []) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > LARGEST_BODY) return undefined;
  }
  return bytes.toString();
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text || "{}");
  } catch {
    return undefined;
  }
}
