import { Console } from "node:console";
import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { loadUserModule } from "../../drivers/user-module.js";
import { suggest } from "../../src/base/suggest.js";
import type { Condition } from "../../src/bench/surroundings.js";
import type { Board } from "../../src/board/board.js";
import { InputError } from "../../src/findings/errors.js";
import type { Typed } from "../../src/run/parameters.js";
import { type BoundProcedure, bindProcedure, type LoadedProcedure } from "../../src/run/prepare.js";
import type { Procedure } from "../../src/run/procedure.js";

const FOLDER = new URL("../../procedures/", import.meta.url);

/** Each file in procedures/ is the procedure of its name. */
export function builtInProcedures(): string[] {
  return readdirSync(FOLDER)
    .filter((file) => file.endsWith(".js"))
    .map((file) => file.slice(0, -".js".length));
}

/** Loads a procedure into this thread, and checks its parameters. */
export async function bindHere(
  nameOrPath: string,
  board: Board,
  typed: Typed,
  conditions?: readonly Condition[],
): Promise<BoundProcedure> {
  return bindProcedure(await loadProcedure(nameOrPath), board, typed, conditions);
}

/** A built-in procedure by name, or a user's by the path of its file. */
export async function loadProcedure(nameOrPath: string): Promise<LoadedProcedure> {
  if (builtInProcedures().includes(nameOrPath)) {
    const file = new URL(`${nameOrPath}.js`, FOLDER);
    return { procedure: (await import(file.href)).default, source: { path: null, text: readFileSync(file, "utf8") } };
  }
  if (!/\.[cm]?[jt]s$/i.test(nameOrPath)) {
    const hint = suggest(nameOrPath, builtInProcedures());
    throw new InputError(
      `There is no built-in procedure "${nameOrPath}". ${hint} Run your own by the path of its .ts file.`,
    );
  }
  // Stdout is kept for the command's result, so console.log in a user's procedure goes to stderr.
  globalThis.console = new Console(process.stderr);
  const procedure = (await loadUserModule(nameOrPath)) as Partial<Procedure> | undefined;
  if (typeof procedure?.name !== "string" || procedure.name === "" || typeof procedure.run !== "function") {
    throw new InputError(`${nameOrPath} is not a procedure: it needs "export default defineProcedure({ name, run })".`);
  }
  const { parameters } = procedure;
  if (parameters !== undefined && typeof parameters !== "function" && !("shape" in parameters)) {
    throw new InputError(`${nameOrPath}: parameters must be a z.object({ … }).`);
  }
  return {
    procedure: procedure as Procedure,
    source: { path: resolve(nameOrPath), text: readFileSync(nameOrPath, "utf8") },
  };
}
