import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import type Database from "better-sqlite3";
import { packagePath } from "../src/base/package.js";
import { InputError } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";
import { explained } from "./connection.js";

/** "TUNE", in the file's header. */
const APPLICATION_ID = 0x54554e45;

/** Migration n, counted from 1, takes a database to version n. Each is read only when it is needed. */
export type Migrations = readonly (() => string)[];

export function builtInMigrations(): Migrations {
  return readdirSync(packagePath("db", "migrations"))
    .filter((file) => file.endsWith(".sql"))
    .sort()
    .map((file) => () => readFileSync(packagePath("db", "migrations", file), "utf8"));
}

/** Refuses a file that is not ours or is too new, without writing to it. */
export function refuseForeign(path: string, migrations: Migrations, Sqlite: typeof Database): void {
  const stats = statSync(path);
  if (stats.isDirectory()) throw new InputError(finding("foreign-database", { path, isFolder: true }));
  if (stats.size === 0) return;
  // A file that has a write-ahead log may be open in this process, and closing any other handle on it would release
  // SQLite's POSIX locks, so SQLite must read it. Otherwise we read the header, so that no log is left beside the file.
  const { application, version } = existsSync(`${path}-wal`) ? askSqlite(path, Sqlite) : readHeader(path);
  if (application !== APPLICATION_ID) throw new InputError(finding("foreign-database", { path, isFolder: false }));
  refuseNewer(path, version, migrations);
}

type Marks = Readonly<Record<"application" | "version", number>>;

function readHeader(path: string): Marks {
  const header = Buffer.alloc(100);
  const file = openSync(path, "r");
  readSync(file, header);
  closeSync(file);
  const isSqlite = header.toString("latin1", 0, 16) === "SQLite format 3\0";
  return { application: isSqlite ? header.readInt32BE(68) : 0, version: header.readInt32BE(60) };
}

function askSqlite(path: string, Sqlite: typeof Database): Marks {
  const database = new Sqlite(path, { readonly: true });
  try {
    const ask = (name: string): number => database.pragma(name, { simple: true }) as number;
    return { application: ask("application_id"), version: ask("user_version") };
  } catch (error) {
    if ((error as { code?: string }).code === "SQLITE_NOTADB") return { application: 0, version: 0 };
    throw explained(error, "open", path);
  } finally {
    database.close();
  }
}

/** Brings a database to the newest version, all the way or not at all, after copying it. */
export function migrate(database: Database.Database, migrations: Migrations): void {
  const found = versionOf(database);
  refuseNewer(database.name, found, migrations);
  if (found === migrations.length) return;
  // Copying takes no lock, so a run of the older release goes on meanwhile. Others may be making a copy of their own.
  const copy = `${database.name}.${crypto.randomUUID()}.partial`;
  try {
    if (found > 0) database.prepare("VACUUM INTO ?").run(copy);
    database
      .transaction(() => {
        // The version is read again under the lock, because another process may have migrated the file meanwhile.
        const version = versionOf(database);
        refuseNewer(database.name, version, migrations);
        for (const migration of migrations.slice(version)) database.exec(migration());
        database.pragma(`application_id = ${APPLICATION_ID}`);
        database.pragma(`user_version = ${migrations.length}`);
        if (found > 0 && version === found) renameSync(copy, backupName(database.name, found));
      })
      .immediate();
  } finally {
    rmSync(copy, { force: true });
  }
}

/**
 * Lets a database that cannot be written be read as the newest version. A view of this connection alone stands in for
 * each table that lacks columns, which is enough as long as migrations only add columns that may be NULL.
 */
export function readAsNewest(database: Database.Database, migrations: Migrations, Sqlite: typeof Database): void {
  refuseNewer(database.name, versionOf(database), migrations);
  if (versionOf(database) === migrations.length) return;
  const newest = new Sqlite(":memory:");
  migrate(newest, migrations);
  for (const table of newest.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all()) {
    const [held, wanted] = [database, newest].map((each) =>
      each.prepare("SELECT name FROM pragma_table_info(?)").pluck().all(table),
    );
    const blanks = wanted.filter((column) => !held.includes(column)).map((column) => `NULL AS ${column}`);
    if (held.length > 0 && blanks.length > 0)
      database.exec(`CREATE TEMP VIEW ${table} AS SELECT *, ${blanks} FROM main.${table}`);
  }
  newest.close();
}

function versionOf(database: Database.Database): number {
  return database.pragma("user_version", { simple: true }) as number;
}

function backupName(path: string, version: number): string {
  let name = `${path}.v${version}.bak`;
  for (let count = 2; existsSync(name); count++) name = `${path}.v${version}-${count}.bak`;
  return name;
}

function refuseNewer(path: string, version: number, migrations: Migrations): void {
  if (version <= migrations.length) return;
  throw new InputError(finding("newer-database", { path, version, readable: migrations.length }));
}
