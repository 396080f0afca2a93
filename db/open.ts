import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type Sqlite from "better-sqlite3";
import { InputError } from "../src/errors.js";
import type { Store } from "../src/run/store.js";
import { connect, explained } from "./connection.js";
import { builtInMigrations, migrate, refuseForeign } from "./migrate.js";
import { resultStore } from "./results.js";
import { runStore } from "./runs.js";
import { stateStore } from "./states.js";

// `require` loads a CommonJS package in half the time that `import` takes, and every command pays for this one.
const Database: typeof Sqlite = createRequire(import.meta.url)("better-sqlite3");

const BUSY_TIMEOUT_MS = 10_000;
const TABLES = { run: "runs", model: "models", table: "lookup_tables", calibration: "calibrations" } as const;

export interface OpenStore extends Store {
  /** Writes a consistent copy to a new file. Others may go on writing meanwhile. */
  copyTo(path: string): void;
  close(): void;
}

/** Opens a database file, or ":memory:". A missing file is an error unless `create` is set. */
export function openStore(path: string, { create = false }: { create?: boolean } = {}): OpenStore {
  const database = openFile(path, create);
  const connection = connect(database);
  return {
    ...runStore(connection, database),
    ...stateStore(connection),
    ...resultStore(connection),
    transaction: connection.transaction,
    find: (kind, uuid) => connection.one<{ id: number }>(`SELECT id FROM ${TABLES[kind]} WHERE uuid = ?`, uuid)?.id,
    copyTo(copy) {
      try {
        database.prepare("VACUUM INTO ?").run(copy);
      } catch (error) {
        throw explained(error, "write to", copy);
      }
    },
    close: () => void database.close(),
  };
}

/** For commands that only read: where there is no file yet, an empty database, and no file is made. */
export function openStoreOrEmpty(path: string): OpenStore {
  return openStore(existsSync(path) ? path : ":memory:");
}

function openFile(path: string, create: boolean): Sqlite.Database {
  const migrations = builtInMigrations();
  if (path !== ":memory:") {
    if (existsSync(path)) refuseForeign(path, migrations, Database);
    else if (!create) throw new InputError(`There is no database ${path}. Name another with --db.`);
    else if (!existsSync(dirname(resolve(path)))) {
      throw new InputError(`Cannot create the database ${path}: there is no folder ${dirname(path)}.`);
    }
  }
  let database: Sqlite.Database | undefined;
  try {
    database = new Database(path, { timeout: BUSY_TIMEOUT_MS });
    migrate(database, migrations);
    database.pragma("journal_mode = WAL");
    database.pragma("user_version"); // the first read creates the log, which tells others that the file is open
    database.pragma("synchronous = FULL");
    // SQLite's own default. Traces are written once and read once, so a larger cache only costs memory.
    database.pragma("cache_size = -2000");
    return database;
  } catch (error) {
    database?.close();
    throw explained(error, "open", path);
  }
}
