import { accessSync, constants, existsSync, readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type Sqlite from "better-sqlite3";

const LARGEST_IN_MEMORY = 2 ** 29;
/** These two bytes of the header are 2 in a file that uses a write-ahead log, and 1 in one that does not. */
const LOG_BYTES = [18, 19];

/** Whether a database can only be read. Writing also needs the folder, to create the write-ahead log in. */
export function isReadOnly(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    if (!existsSync(`${path}-wal`)) accessSync(dirname(path), constants.W_OK);
    // Root may write to any file, but should respect one that was protected on purpose.
    return (statSync(path).mode & 0o222) === 0;
  } catch {
    return true;
  }
}

/**
 * Opens a database for reading only. SQLite would create a write-ahead log beside it, which is impossible in a read-only
 * folder, and elsewhere leaves read-only files behind that later stop the owner from writing. So a database that nobody
 * has open is read into memory, unless it is very large.
 */
export function openReadOnly(path: string, Database: typeof Sqlite): Sqlite.Database {
  const { size } = statSync(path);
  if (existsSync(`${path}-wal`) || size === 0 || size > LARGEST_IN_MEMORY)
    return new Database(path, { readonly: true });
  const bytes = readFileSync(path);
  for (const at of LOG_BYTES) bytes[at] = 1;
  return new Database(bytes, { readonly: true });
}
