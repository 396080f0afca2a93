import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { openStore } from "../../db/open.js";
import { InputError, messageOf } from "../../src/findings/errors.js";
import type { BenchControl } from "../../src/run/control.js";
import { addressToOpen, checkBinding } from "./address.js";
import { createApp } from "./app.js";
import { Pool } from "./workers/pool.js";

export interface ServerOptions {
  /** The database's file. It is made if it is missing. */
  readonly db: string;
  /** 0 picks a free one. */
  readonly port: number;
  /** Loopback by default. Any other address needs a token. */
  readonly host?: string;
  readonly token?: string;
  /** Without it the dashboard controls nothing. */
  readonly control?: BenchControl;
}

export interface Server {
  /** Holds the token, where there is one. */
  readonly url: string;
  close(): Promise<void>;
}

export async function startServer({ db, port, host = "127.0.0.1", token, control }: ServerOptions): Promise<Server> {
  checkBinding(host, port, token);
  // Migrating, and refusing a file that is no database, happen once and before any worker opens it.
  openStore(db, { create: true }).close();
  const pool = new Pool(resolve(db));
  const server = createServer(createApp({ pool, db, host, token, control }));
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    await pool.close();
    const taken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    const cause = taken ? "it is in use. Choose another with --port, or a free one with --port 0" : messageOf(error);
    throw new InputError(`Cannot serve on port ${port} of ${host}: ${cause}.`, { code: "cannot-serve", cause: error });
  }
  return {
    url: addressToOpen(host, (server.address() as AddressInfo).port, token),
    async close() {
      const closed = new Promise((done) => server.close(done));
      server.closeAllConnections();
      await Promise.all([closed, pool.close()]);
    },
  };
}
