import type { Store } from "../src/records/store.js";
import { openStore } from "./open.js";

/** What a script may read of a database. */
export interface Database extends Pick<Store, "runs" | "run" | "layout" | "state" | "states" | "model" | "table"> {
  close(): void;
}

/**
 * Opens the database file at `path` for a script of your own, which is safe during a run. Returns its reading functions;
 * call `close` when done. Throws `InputError` if the file is missing, is not a tunebench database or is of a newer
 * format, and a plain `Error` if SQLite cannot open it. Asking for an id that is not there throws `InputError` too.
 */
export function openDatabase(path = "tunebench.db"): Database {
  const { runs, run, layout, state, states, model, table, close } = openStore(path);
  return { runs, run, layout, state, states, model, table, close };
}
