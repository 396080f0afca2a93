import { createRequire } from "node:module";
import type Sqlite from "better-sqlite3";
import { errorFor } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";

const require = createRequire(import.meta.url);

/**
 * better-sqlite3 13 ships its binaries but needs Node-API 10; 12 runs on Node 20 but needs its install script. When the
 * package is installed, npm picks the one that suits. A checkout's lockfile cannot pick, so it holds 12 under the usual
 * name and 13 under the second.
 */
const MODULES = ["better-sqlite3", "better-sqlite3-13"];
/** Node 22 has this version of Node-API from 22.14, and Node 23 from 23.6. */
const NODE_API_FOR_13 = 10;

let loaded: typeof Sqlite | undefined;

/** The SQLite module that works with the running Node. Without one, it throws `sqlite-missing`. */
export function sqlite(): typeof Sqlite {
  if (loaded) return loaded;
  const prebuilt = Number(process.versions.napi) >= NODE_API_FOR_13;
  let cause: unknown;
  for (const name of MODULES) {
    try {
      // Loading version 13 into an older Node crashes the process, so its number is read first.
      const version = Number.parseInt(require(`${name}/package.json`).version, 10);
      if (version >= 13 && !prebuilt) continue;
      const Database: typeof Sqlite = require(name);
      new Database(":memory:").close(); // the binary is not loaded until a database is opened
      loaded = Database;
      return Database;
    } catch (error) {
      cause ??= error;
    }
  }
  const found = finding("sqlite-missing", { node: process.versions.node, prebuilt });
  throw errorFor(found, { cause });
}
