import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from "node:fs";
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
  const version = (): number => database.pragma("user_version", { simple: true }) as number;
  const found = version();
  refuseNewer(database.name, found, migrations);
  if (found === migrations.length) return;
  if (found > 0) {
    let copy = `${database.name}.v${found}.bak`;
    for (let count = 2; existsSync(copy); count++) copy = `${database.name}.v${found}-${count}.bak`;
    database.prepare("VACUUM INTO ?").run(copy);
  }
  database
    .transaction(() => {
      // The version is read again under the lock, because another process may have migrated the file meanwhile.
      for (const migration of migrations.slice(version())) database.exec(migration());
      database.pragma(`application_id = ${APPLICATION_ID}`);
      database.pragma(`user_version = ${migrations.length}`);
    })
    .immediate();
}

function refuseNewer(path: string, version: number, migrations: Migrations): void {
  if (version <= migrations.length) return;
  throw new InputError(finding("newer-database", { path, version, readable: migrations.length }));
}
