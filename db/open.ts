import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type Sqlite from "better-sqlite3";
import { InputError } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";
import type { Store } from "../src/records/store.js";
import { connect, explained } from "./connection.js";
import { copyDatabase } from "./copy.js";
import { builtInMigrations, migrate, readAsNewest, refuseForeign } from "./migrate.js";
import { isReadOnly, openReadOnly } from "./read-only.js";
import { resultStore, TABLES } from "./results.js";
import { runStore } from "./runs.js";
import { sqlite } from "./sqlite.js";
import { stateStore } from "./states.js";

const BUSY_TIMEOUT_MS = 10_000;

export interface OpenStore extends Store {
  /** Writes a consistent copy to a new file, and returns its size in bytes. Others may go on writing meanwhile. */
  copyTo(path: string): number;
  close(): void;
}

/** Opens a database file, or ":memory:". A missing file is an error unless `create` is set. */
export function openStore(path: string, { create = false }: { create?: boolean } = {}): OpenStore {
  const database = openFile(path, create);
  const connection = connect(database, path);
  const states = stateStore(connection);
  return {
    ...runStore(connection, database),
    ...states,
    ...resultStore(connection, states),
    transaction: connection.transaction,
    find: (kind, uuid) => connection.one<{ id: number }>(`SELECT id FROM ${TABLES[kind]} WHERE uuid = ?`, uuid)?.id,
    copyTo: (copy) => (database.readonly ? copyReadOnly(path, copy) : copyDatabase(database, copy)),
    close: () => void database.close(),
  };
}

/** Opens an existing database, does `work` with it (which must not be asynchronous), and closes it again. */
export function withStore<T>(path: string, work: (store: OpenStore) => T, open = openStore): T {
  const store = open(path);
  try {
    return work(store);
  } finally {
    store.close();
  }
}

/** For commands that only list things: a missing file reads as an empty database, and is not created. */
export function openStoreOrEmpty(path: string): OpenStore {
  return openStore(existsSync(path) ? path : ":memory:");
}

/** SQLite cannot copy a database through the views of `readAsNewest`, so it is opened again without them. */
function copyReadOnly(path: string, copy: string): number {
  const plain = openReadOnly(path, sqlite());
  try {
    return copyDatabase(plain, copy);
  } finally {
    plain.close();
  }
}

function openFile(path: string, create: boolean): Sqlite.Database {
  const Database = sqlite();
  const migrations = builtInMigrations();
  if (path !== ":memory:") {
    if (existsSync(path)) refuseForeign(path, migrations, Database);
    else if (!create) throw new InputError(finding("no-database", { path }));
    else if (!existsSync(dirname(resolve(path)))) {
      throw new InputError(`Cannot create the database ${path}: there is no folder ${dirname(path)}.`);
    }
  }
  let database: Sqlite.Database | undefined;
  try {
    const readOnly = path !== ":memory:" && existsSync(path) && isReadOnly(path);
    database = readOnly ? openReadOnly(path, Database) : new Database(path, { timeout: BUSY_TIMEOUT_MS });
    if (readOnly) {
      readAsNewest(database, migrations, Database);
      return database;
    }
    migrate(database, migrations);
    useWriteAheadLog(database);
    database.pragma("user_version"); // This read creates the write-ahead log, which refuseForeign looks for.
    database.pragma("synchronous = FULL");
    // SQLite's own default. Traces are written once and read once, so a larger cache only costs memory.
    database.pragma("cache_size = -2000");
    return database;
  } catch (error) {
    database?.close();
    throw explained(error, "open", path);
  }
}

/** SQLite does not wait for a busy file when it switches the log on, as happens if two processes open a new one. */
function useWriteAheadLog(database: Sqlite.Database): void {
  for (const deadline = Date.now() + BUSY_TIMEOUT_MS; ; ) {
    try {
      database.pragma("journal_mode = WAL");
      return;
    } catch (error) {
      if ((error as { code?: string }).code !== "SQLITE_BUSY" || Date.now() > deadline) throw error;
      database.exec("BEGIN IMMEDIATE; COMMIT"); // This does wait, until the other process has finished writing.
    }
  }
}
