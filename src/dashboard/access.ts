import { createHash, timingSafeEqual } from "node:crypto";
import { isIP } from "node:net";
import type { MiddlewareHandler } from "hono";
import { getCookie, setCookie } from "hono/cookie";

/** For what comes from a record, which anyone who can write to the folder may have put there. */
export const NO_SCRIPTS =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'self'";
export const OWN_SCRIPT: Record<string, string> = {
  "Content-Security-Policy": `${NO_SCRIPTS}; script-src 'self'; connect-src 'self'`,
};

export interface Access {
  /** True if other computers can connect. */
  exposed: boolean;
  /** The names, besides localhost, that a request's Host header may give. */
  names: readonly string[];
  token: string | undefined;
  /** True if it takes POST requests. */
  acts?: boolean;
}

export function isLoopback(host: string): boolean {
  return host === "localhost" || host === "::1" || (isIP(host) === 4 && host.startsWith("127."));
}

/** Lets through only requests that name this computer, carry the token if there is one, and read unless it `acts`. */
export function guardAccess(access: Access): MiddlewareHandler {
  return async (context, next) => {
    context.header("Content-Security-Policy", NO_SCRIPTS);
    context.header("X-Content-Type-Options", "nosniff");
    context.header("X-Frame-Options", "DENY");
    // Without a referrer, some browsers do not name the origin of a POST.
    context.header("Referrer-Policy", access.acts ? "same-origin" : "no-referrer");
    context.header("Cache-Control", "no-store");

    const host = context.req.header("host") ?? "";
    if (!knownHost(host, access)) {
      return context.text("This server does not answer to that name. Start it with --allow-host NAME.", 403);
    }
    const reads = context.req.method === "GET" || context.req.method === "HEAD";
    if (!reads && !access.acts) return context.text("This server is read-only.", 405, { Allow: "GET, HEAD" });
    const origin = context.req.header("origin")?.toLowerCase();
    if (access.acts && origin !== undefined && origin.replace(/^https?:\/\//, "") !== host.toLowerCase()) {
      return context.text("This server takes no requests from other pages.", 403);
    }
    const { token } = access;
    if (token === undefined) return next();

    const url = new URL(context.req.url);
    // Cookies do not tell ports apart, and one computer can serve two folders.
    const cookie = `benchseq-${url.port}`;
    if (same(url.searchParams.get("token"), token)) {
      setCookie(context, cookie, token, { httpOnly: true, sameSite: "Lax" });
      return next();
    }
    const bearer = context.req.header("authorization")?.replace(/^Bearer /i, "");
    // A browser adds the cookie whichever page asks, so it lets one act only where the origin is known.
    const remembered = reads || origin !== undefined ? getCookie(context, cookie) : undefined;
    if (same(bearer, token) || same(remembered, token)) return next();
    const advice = `This needs a token. Open the link that benchseq ${access.acts ? "station" : "serve"} printed.`;
    return context.text(advice, 401, { "WWW-Authenticate": "Bearer" });
  };
}

/** A web page elsewhere can point a name of its own at this computer, but it cannot do so with a bare address. */
function knownHost(header: string, { exposed, names }: Access): boolean {
  const host = header
    .toLowerCase()
    .replace(/:\d+$/, "")
    .replace(/^\[(.*)\]$/, "$1");
  return isLoopback(host) || (exposed && isIP(host) !== 0) || names.some((name) => name.toLowerCase() === host);
}

function same(given: string | null | undefined, token: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return typeof given === "string" && timingSafeEqual(digest(given), digest(token));
}
