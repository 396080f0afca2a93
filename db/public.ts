import type { Store } from "../src/run/store.js";
import { openStore } from "./open.js";

/** What a script may read of a database. */
export interface Database extends Pick<Store, "runs" | "run" | "layout" | "state" | "states" | "model" | "table"> {
  close(): void;
}

/** Opens an existing database for a script of your own. It is safe during a run. */
export function openDatabase(path = "tunebench.db"): Database {
  const { runs, run, layout, state, states, model, table, close } = openStore(path);
  return { runs, run, layout, state, states, model, table, close };
}
