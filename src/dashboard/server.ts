import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { hostname } from "node:os";
import { getRequestListener } from "@hono/node-server";
import { invalidInput, messageOf, systemCode } from "../core/errors.js";
import type { Archive } from "../database/archive.js";
import { Catalogue } from "../record/catalogue.js";
import { isLoopback } from "./access.js";
import { dashboardApp } from "./app.js";

const SHORTEST_TOKEN = 12;

export interface DashboardOptions {
  records: Catalogue | Archive;
  host: string;
  port: number;
  /** Made up if it is needed and not given. */
  token?: string;
  /** Further names by which browsers reach this computer. */
  names: readonly string[];
}

export interface Dashboard {
  /** With the token, if there is one. */
  url: string;
  root: string;
  exposed: boolean;
  close(): Promise<void>;
}

/** Throws `INVALID_INPUT` if the address cannot be used. */
export async function startDashboard(options: DashboardOptions): Promise<Dashboard> {
  const { records, host, port } = options;
  const exposed = !isLoopback(host);
  const token = options.token ?? (exposed ? randomBytes(18).toString("base64url") : undefined);
  if (token !== undefined && token.length < SHORTEST_TOKEN) {
    throw invalidInput(`A token needs at least ${SHORTEST_TOKEN} characters. Leave it out to have one made.`);
  }
  const names = exposed ? [...options.names, host, hostname(), `${hostname()}.local`] : options.names;
  const app = dashboardApp(records, { exposed, names, token });
  const server = createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    if (systemCode(error) === "EADDRINUSE") throw invalidInput(`Port ${port} is in use. Choose another with --port.`);
    throw invalidInput(`Cannot listen on ${host}, port ${port} (${messageOf(error)}). Check --host and --port.`);
  }
  const query = token === undefined ? "" : `?token=${encodeURIComponent(token)}`;
  return {
    url: `http://${nameInUrl(host)}:${(server.address() as AddressInfo).port}/${query}`,
    root: records instanceof Catalogue ? records.root : records.database.name,
    exposed,
    async close() {
      const closed = once(server, "close");
      server.close();
      server.closeAllConnections();
      await closed;
    },
  };
}

function nameInUrl(host: string): string {
  if (["", "0.0.0.0", "::"].includes(host)) return hostname();
  return isIPv6(host) ? `[${host}]` : host;
}
