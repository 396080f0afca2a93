import { statfsSync } from "node:fs";
import { dirname } from "node:path";
import type Database from "better-sqlite3";
import { remembering } from "../src/base/remember.js";
import { errorFor, messageOf } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";

/** An open database, with its statements prepared once and its write errors put in plain words. */
export interface Connection {
  one<Row>(sql: string, ...values: unknown[]): Row | undefined;
  all<Row>(sql: string, ...values: unknown[]): Row[];
  /** Returns the rowid of the row that it inserted. */
  write(sql: string, ...values: unknown[]): number;
  /** Inserts a row whose keys are the names of columns, and returns its rowid. */
  insert(table: string, row: object, onConflict?: "REPLACE" | "IGNORE"): number;
  transaction<T>(work: () => T): T;
}

/** SQLite needs this much for the index of its write-ahead log alone. */
const LEAST_FREE_BYTES = 32 * 1024;

/** Gives an error of SQLite its finding, which names the file. Any other error is returned unchanged. */
export function explained(error: unknown, action: string, path: string): unknown {
  const sqlite = String((error as { code?: unknown } | undefined)?.code);
  if (!sqlite.startsWith("SQLITE_")) return error;
  // Where the log or its index cannot grow, SQLite does not say that the disk is full.
  const full = sqlite === "SQLITE_FULL" || (sqlite.startsWith("SQLITE_IOERR") && hasNoRoom(dirname(path)));
  const found = full
    ? finding("disk-full", { path })
    : finding("database-fault", { action, path, sqlite, detail: messageOf(error) });
  return errorFor(found, { cause: error });
}

function hasNoRoom(folder: string): boolean {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize < LEAST_FREE_BYTES;
  } catch {
    return false;
  }
}

export function connect(database: Database.Database, path: string): Connection {
  const prepared = remembering((sql) => database.prepare(sql), { longest: Number.POSITIVE_INFINITY });
  const attempt = <T>(action: string, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw explained(error, action, path);
    }
  };
  const write: Connection["write"] = (sql, ...values) =>
    attempt("write to", () => {
      // SQLite would blame the views through which an older read-only database is read.
      if (database.readonly) throw Object.assign(new Error("It is read-only."), { code: "SQLITE_READONLY" });
      return Number(prepared(sql).run(...values).lastInsertRowid);
    });
  // The write lock is taken at the start, because SQLite waits for a busy database only then, not in mid-transaction.
  const atomically = database.transaction((work: () => unknown) => work()).immediate;
  return {
    one: <Row>(sql: string, ...values: unknown[]) => attempt("read", () => prepared(sql).get(...values) as Row),
    all: <Row>(sql: string, ...values: unknown[]) => attempt("read", () => prepared(sql).all(...values) as Row[]),
    write,
    insert(table, row, onConflict) {
      const columns = Object.keys(row);
      const into = `${onConflict ? `OR ${onConflict} ` : ""}INTO ${table} (${columns})`;
      return write(`INSERT ${into} VALUES (${columns.map(() => "?")})`, ...Object.values(row));
    },
    transaction: <T>(work: () => T) => attempt("write to", () => atomically(work) as T),
  };
}

/** The column for numbers by name, which is NULL where there are none. */
export function jsonOrNull(values: Readonly<Record<string, number>> = {}): string | null {
  return Object.keys(values).length > 0 ? JSON.stringify(values) : null;
}
