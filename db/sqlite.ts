import { createRequire } from "node:module";
import type Sqlite from "better-sqlite3";

const require = createRequire(import.meta.url);

/**
 * better-sqlite3 13 ships its binaries but needs Node 22; 12 runs on Node 20 but needs its install script. When the
 * package is installed, npm picks the one that suits. A checkout's lockfile cannot pick, so it holds 12 under the usual
 * name and 13 under the second.
 */
const MODULES = ["better-sqlite3", "better-sqlite3-13"];
const FIRST_NODE_FOR_13 = 22;

let loaded: typeof Sqlite | undefined;

/** The SQLite module that works with the running Node. Without one, it throws one sentence with the remedy. */
export function sqlite(): typeof Sqlite {
  loaded ??= load();
  return loaded;
}

function load(): typeof Sqlite {
  const node = Number.parseInt(process.versions.node, 10);
  let cause: unknown;
  for (const name of MODULES) {
    try {
      // Loading version 13 into an older Node crashes the process, so its number is read first.
      const version = Number.parseInt(require(`${name}/package.json`).version, 10);
      if (version >= 13 && node < FIRST_NODE_FOR_13) continue;
      const Database: typeof Sqlite = require(name);
      new Database(":memory:").close(); // the binary is not loaded until a database is opened
      return Database;
    } catch (error) {
      cause ??= error;
    }
  }
  const remedy =
    node < FIRST_NODE_FOR_13
      ? `move to Node ${FIRST_NODE_FOR_13} or later, or allow better-sqlite3's install script, and then`
      : "to mend that,";
  throw new Error(
    `The SQLite module (better-sqlite3) is missing or was not built for this Node ${process.versions.node}: ` +
      `${remedy} delete node_modules and package-lock.json in the folder where you installed tunebench, ` +
      'and run "npm install" there with this Node.',
    { cause },
  );
}
