import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { hostname } from "node:os";
import { getRequestListener } from "@hono/node-server";
import type { Hono } from "hono";
import { invalidInput, messageOf, systemCode } from "../core/errors.js";
import { type Access, isLoopback } from "./access.js";

const SHORTEST_TOKEN = 12;

export interface Address {
  host: string;
  port: number;
  /** Made up if it is needed and not given. */
  token?: string;
  /** Further names by which browsers reach this computer. */
  names: readonly string[];
}

export interface Listening {
  /** With the token, if there is one. */
  url: string;
  exposed: boolean;
  server: Server;
}

/** An app that `acts` needs a token on loopback too. Throws `INVALID_INPUT` if the address cannot be used. */
export async function listen(address: Address, appFor: (access: Access) => Hono, acts = false): Promise<Listening> {
  const { host, port } = address;
  const exposed = !isLoopback(host);
  const token = address.token ?? (exposed || acts ? randomBytes(18).toString("base64url") : undefined);
  if (token !== undefined && token.length < SHORTEST_TOKEN) {
    throw invalidInput(`A token needs at least ${SHORTEST_TOKEN} characters. Leave it out to have one made.`);
  }
  const names = exposed ? [...address.names, host, hostname(), `${hostname()}.local`] : address.names;
  const app = appFor({ exposed, names, token, acts });
  const server = createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    if (systemCode(error) === "EADDRINUSE") throw invalidInput(`Port ${port} is in use. Choose another with --port.`);
    throw invalidInput(`Cannot listen on ${host}, port ${port} (${messageOf(error)}). Check --host and --port.`);
  }
  const query = token === undefined ? "" : `?token=${encodeURIComponent(token)}`;
  return { url: `http://${nameInUrl(host)}:${(server.address() as AddressInfo).port}/${query}`, exposed, server };
}

function nameInUrl(host: string): string {
  if (["", "0.0.0.0", "::"].includes(host)) return hostname();
  return isIPv6(host) ? `[${host}]` : host;
}
