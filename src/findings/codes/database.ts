import { fails, type Place, refuses } from "../kind.js";

const nameAnother = (_: unknown, at: Place): string => at.either("Name another with --db.", "");

const CAUSES: readonly [RegExp, string][] = [
  [/^SQLITE_(READONLY|CANTOPEN)/, "the file or its folder is read-only"],
  [/^SQLITE_(BUSY|LOCKED)/, "another program keeps it locked"],
  [/^SQLITE_IOERR/, "the disk reported an error, or is full"],
  [/^SQLITE_(CORRUPT|NOTADB)/, "the file is damaged"],
];

/** What opening, reading and writing a database can run into. A full disk is `disk-full`. */
export const DATABASE = {
  "no-database": refuses("operator", ({ path }: { path: string }) => `There is no database ${path}.`, nameAnother),
  "foreign-database": refuses(
    "operator",
    ({ path, isFolder }: { path: string; isFolder: boolean }) =>
      `${path} is ${isFolder ? "a folder, " : ""}not a tunebench database. It was left untouched.`,
    nameAnother,
  ),
  "newer-database": refuses(
    "operator",
    ({ path, version, readable }: { path: string; version: number; readable: number }) =>
      `${path} was written by a newer tunebench (format version ${version}; this one reads up to ${readable}). It was left untouched.`,
    "Update tunebench to open it.",
  ),
  "database-fault": fails(
    "bench",
    ({ action, path, sqlite, detail }: Record<"action" | "path" | "sqlite" | "detail", string>) =>
      `Cannot ${action} the database ${path}: ${CAUSES.find(([pattern]) => pattern.test(sqlite))?.[1] ?? detail} (${sqlite}).`,
  ),
  "sqlite-missing": fails(
    "bench",
    ({ node }: { node: string; prebuilt: boolean }) =>
      `The SQLite module (better-sqlite3) is missing or was not built for this Node ${node}.`,
    ({ prebuilt }) =>
      (prebuilt
        ? "To mend that,"
        : "Move to the latest Node 22 (22.14 at least) or 24, or allow better-sqlite3 12's install script, and then") +
      ' delete node_modules and package-lock.json in the folder where you installed tunebench, and run "npm install" there with this Node.',
  ),
};
