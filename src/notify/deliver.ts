import type { IncomingMessage } from "node:http";
import { createRequire } from "node:module";
import { type Clock, sleep, within } from "../core/clock.js";
import { formatDuration } from "../core/duration.js";
import { systemCode } from "../core/errors.js";
import { VERSION } from "../core/package.js";
import type { Payload } from "./formats.js";

const TIMEOUT_MS = 5000;
/** The wait before each retry. A server can ask for a longer one, up to the limit. */
const PAUSES_MS = [1000, 4000];
const LONGEST_PAUSE_MS = 10_000;

/** No delivery takes longer than this. */
export const LONGEST_DELIVERY_MS = (PAUSES_MS.length + 1) * TIMEOUT_MS + PAUSES_MS.length * LONGEST_PAUSE_MS;

interface Failure {
  /** Never holds any part of the URL. */
  reason: string;
  /** Absent where trying again cannot help. */
  retryAfterMs?: number;
}

/** Posts `payload`, with retries. Resolves to why it failed, or to undefined once a server has accepted it. */
export async function deliver(url: string, payload: Payload, clock: Clock): Promise<string | undefined> {
  let failure = await attempt(url, payload, clock);
  for (const pauseMs of PAUSES_MS) {
    if (failure?.retryAfterMs === undefined) break;
    await sleep(clock, Math.min(Math.max(pauseMs, failure.retryAfterMs), LONGEST_PAUSE_MS));
    failure = await attempt(url, payload, clock);
  }
  return failure?.reason;
}

async function attempt(url: string, payload: Payload, clock: Clock): Promise<Failure | undefined> {
  const hangUp = new AbortController();
  try {
    const response = await within(clock, TIMEOUT_MS, send(new URL(url), payload, hangUp.signal));
    return response ? judge(response) : { reason: `no answer within ${formatDuration(TIMEOUT_MS)}`, retryAfterMs: 0 };
  } catch (error) {
    // Node's own message would name the host.
    return { reason: `the request failed with ${systemCode(error) ?? "an unknown error"}`, retryAfterMs: 0 };
  } finally {
    hangUp.abort();
  }
}

/** Not `fetch`, which refuses a URL with a password in it and keeps its connections open. */
function send(url: URL, payload: Payload, signal: AbortSignal): Promise<IncomingMessage> {
  // On Node 22 an import would start the parser of `fetch`, which ends a process whose address space is limited.
  const { request }: typeof import("node:http") = createRequire(import.meta.url)(
    url.protocol === "https:" ? "node:https" : "node:http",
  );
  const headers = { ...payload.headers, "user-agent": `benchseq/${VERSION}` };
  return new Promise((resolve, reject) => {
    request(url, { method: "POST", headers, signal, agent: false }, resolve).on("error", reject).end(payload.body);
  });
}

function judge({ statusCode = 0, headers }: IncomingMessage): Failure | undefined {
  if (statusCode >= 200 && statusCode < 300) return undefined;
  const reason = `the server answered HTTP ${statusCode}`;
  if (statusCode >= 300 && statusCode < 400) return { reason: `${reason}, and redirects are not followed` };
  const passing = statusCode >= 500 || statusCode === 408 || statusCode === 429;
  return passing ? { reason, retryAfterMs: Number(headers["retry-after"]) * 1000 || 0 } : { reason };
}
