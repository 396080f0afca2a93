import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../src/errors.js";
import { LIMITS } from "../src/limits.js";
import type { Board } from "../src/model/board.js";
import { parseBoard } from "../src/model/board-file.js";
import { packagePath } from "../src/package.js";
import { suggest } from "../src/suggest.js";

export function builtInBoards(): string[] {
  return readdirSync(packagePath("boards"))
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => file.slice(0, -".yaml".length))
    .sort();
}

/** A built-in board by name, or a board file by its path from `folder`. */
export function loadBoard(nameOrPath: string, folder = "."): Board {
  const builtIn = builtInBoards();
  if (builtIn.includes(nameOrPath)) {
    return parseBoard(readFileSync(join(packagePath("boards"), `${nameOrPath}.yaml`)), nameOrPath);
  }
  const path = resolve(folder, nameOrPath);
  if (!existsSync(path) || !statSync(path).isFile()) {
    throw new InputError(
      `"${nameOrPath}" is neither a board file nor a built-in board. ${suggest(nameOrPath, builtIn)}`,
    );
  }
  if (statSync(path).size > LIMITS.yamlBytes)
    throw new InputError(`${nameOrPath}: larger than the limit of 1 MB for a board file.`);
  return parseBoard(readFileSync(path), nameOrPath);
}
