// What each service takes. The text that they are given has users' words in code spans, made by `chatText`.
import type { Verdict } from "../record/events.js";
import type { NotifyFormat } from "./targets.js";
import { shortened } from "./text.js";

/** What is posted: any JSON, with a line that a chat can show. */
export interface Notification {
  text: string;
  /** "result" carries a whole result. The others come from a schedule, and belong to no record. */
  event: "result" | "not-run" | "outputs-unconfirmed" | "outputs-off";
  /** Without one, every target gets it. */
  verdict?: Verdict;
  simulated?: boolean;
  outputsOff?: boolean | null;
}

export interface Payload {
  headers: Record<string, string>;
  body: string;
}

interface Service {
  /** Tells one of its webhooks. */
  owns(url: URL): boolean;
  /** The most that it takes, in bytes of the whole body. Where it counts characters, this errs on the safe side. */
  limit: number;
  /** The least time between two posts to one webhook. */
  paceMs?: number;
  payload(text: string, notification: Notification): Payload;
}

function json(body: object): Payload {
  return { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
}

/** For a service that has no code spans. */
function quoted(text: string): string {
  return text.replace(/`([^`]*)`/g, "“$1”");
}

function isDiscord({ hostname, pathname }: URL): boolean {
  return /(^|\.)discord(app)?\.com$/.test(hostname) && /^\/api\/(v\d+\/)?webhooks\//.test(pathname);
}

function teamsCard(text: string): Payload {
  // A card reads [words](link) and {{DATE(…)}} anywhere, and a zero-width space breaks both.
  const inert = quoted(text).replace(/\](?=\()|\{(?=\{)/g, "$&\u200b");
  const content = { type: "AdaptiveCard", version: "1.4", body: [{ type: "TextBlock", text: inert, wrap: true }] };
  return json({ type: "message", attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }] });
}

/** The headers hold none of users' text, so they are short and ASCII. */
function ntfyHeaders({ event, verdict, simulated, outputsOff }: Notification): Record<string, string> {
  const from = simulated ? "benchseq (simulated)" : "benchseq";
  if (event === "outputs-unconfirmed" || outputsOff === false) {
    return { title: `${from}: OUTPUT NOT CONFIRMED OFF`, priority: "5", tags: "rotating_light" };
  }
  const title = `${from}: ${verdict?.toUpperCase() ?? "outputs off"}`;
  if (verdict === undefined || verdict === "pass") return { title, priority: "3", tags: "white_check_mark" };
  return { title, priority: "4", tags: "warning" };
}

const SERVICES: Readonly<Record<NotifyFormat, Service>> = {
  json: {
    owns: () => false,
    limit: Number.POSITIVE_INFINITY,
    payload: (_text, notification) => json(notification),
  },
  slack: {
    // A Discord webhook with /slack added takes Slack's body, and refuses Discord's own.
    owns: (url) =>
      (/^hooks\.slack(-gov)?\.com$/.test(url.hostname) && url.pathname.startsWith("/services/")) ||
      (isDiscord(url) && /\/slack\/?$/.test(url.pathname)),
    limit: 40_000,
    payload: (text) => json({ text: text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;") }),
  },
  discord: {
    owns: isDiscord,
    limit: 2000,
    payload: (content) => json({ content, allowed_mentions: { parse: [] } }),
  },
  teams: {
    owns: ({ hostname, pathname }) =>
      /\.(api\.powerplatform|logic\.azure)\.com$/.test(hostname) &&
      /\/workflows\/.+\/triggers\/manual\/paths\/invoke/.test(pathname),
    limit: 28_000,
    // It takes four a second, and all the slots of a rack can end at once.
    paceMs: 300,
    payload: teamsCard,
  },
  "google-chat": {
    owns: ({ hostname }) => hostname === "chat.googleapis.com",
    limit: 4000,
    // It has no escape for <users/all>. The look-alikes that `chatText` puts in are what keeps that inert.
    payload: (text) => json({ text }),
  },
  ntfy: {
    owns: ({ hostname }) => hostname === "ntfy.sh",
    // Anything longer becomes an attachment.
    limit: 4095,
    payload: (text, notification) => ({
      headers: { "content-type": "text/plain; charset=utf-8", ...ntfyHeaders(notification) },
      body: quoted(text),
    }),
  },
};

/** The format that a URL's service takes, or "json" for one that is not known. */
export function formatOf(url: string): NotifyFormat {
  const parsed = new URL(url);
  return (Object.keys(SERVICES) as NotifyFormat[]).find((format) => SERVICES[format].owns(parsed)) ?? "json";
}

export function paceMsOf(format: NotifyFormat): number {
  return SERVICES[format].paceMs ?? 0;
}

/** Users' words give way until it fits, so that the verdict and every warning stay whole. */
export function payloadOf(format: NotifyFormat, notification: Notification): Payload {
  const service = SERVICES[format];
  let payload = service.payload(notification.text, notification);
  for (let longest = 256; longest >= 1 && Buffer.byteLength(payload.body) > service.limit; longest /= 2) {
    payload = service.payload(shortened(notification.text, longest), notification);
  }
  return payload;
}
