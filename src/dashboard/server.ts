import { once } from "node:events";
import type { Archive } from "../database/archive.js";
import { Catalogue } from "../record/catalogue.js";
import { dashboardApp } from "./app.js";
import { type Address, listen } from "./listen.js";

export interface DashboardOptions extends Address {
  records: Catalogue | Archive;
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
  const { records } = options;
  const { url, exposed, server } = await listen(options, (access) => dashboardApp(records, access));
  return {
    url,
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
