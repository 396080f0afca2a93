import type Database from "better-sqlite3";
import { messageOf } from "../src/findings/errors.js";

/** An open database, with its statements prepared once and its write errors put in plain words. */
export interface Connection {
  one<Row>(sql: string, ...values: unknown[]): Row | undefined;
  all<Row>(sql: string, ...values: unknown[]): Row[];
  /** Returns the rowid of the row that it inserted. */
  write(sql: string, ...values: unknown[]): number;
  transaction<T>(work: () => T): T;
}

const CAUSES: readonly [RegExp, string][] = [
  [/^SQLITE_FULL/, "the disk is full"],
  [/^SQLITE_(READONLY|CANTOPEN)/, "the file or its folder is read-only"],
  [/^SQLITE_(BUSY|LOCKED)/, "another program keeps it locked"],
  [/^SQLITE_IOERR/, "the disk reported an error, or is full"],
  [/^SQLITE_(CORRUPT|NOTADB)/, "the file is damaged"],
];

/** Turns an error of SQLite into one sentence that names the file. Any other error is returned unchanged. */
export function explained(error: unknown, action: string, path: string): unknown {
  const code = String((error as { code?: unknown } | undefined)?.code);
  if (!code.startsWith("SQLITE_")) return error;
  const cause = CAUSES.find(([pattern]) => pattern.test(code))?.[1] ?? messageOf(error);
  return new Error(`Cannot ${action} the database ${path}: ${cause} (${code}).`, { cause: error });
}

export function connect(database: Database.Database, path: string): Connection {
  const statements = new Map<string, Database.Statement>();
  const prepared = (sql: string): Database.Statement => {
    let statement = statements.get(sql);
    if (!statement) {
      statement = database.prepare(sql);
      statements.set(sql, statement);
    }
    return statement;
  };
  const attempt = <T>(action: string, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw explained(error, action, path);
    }
  };
  // The write lock is taken at the start, because SQLite waits for a busy database only then, not in mid-transaction.
  const atomically = database.transaction((work: () => unknown) => work()).immediate;
  return {
    one: <Row>(sql: string, ...values: unknown[]) => attempt("read", () => prepared(sql).get(...values) as Row),
    all: <Row>(sql: string, ...values: unknown[]) => attempt("read", () => prepared(sql).all(...values) as Row[]),
    write: (sql, ...values) => attempt("write to", () => Number(prepared(sql).run(...values).lastInsertRowid)),
    transaction: <T>(work: () => T) => attempt("write to", () => atomically(work) as T),
  };
}
