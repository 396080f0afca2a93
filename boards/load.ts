import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { packagePath } from "../src/base/package.js";
import { LIMITS } from "../src/base/size-limits.js";
import { suggest } from "../src/base/suggest.js";
import type { Board } from "../src/board/board.js";
import { parseBoard } from "../src/board/board-file.js";
import { InputError } from "../src/findings/errors.js";
import { readNetwork } from "../src/formats/read.js";
import type { Network } from "../src/rf/network.js";

export function builtInBoards(): string[] {
  return readdirSync(packagePath("boards"))
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => file.slice(0, -".yaml".length))
    .sort();
}

/**
 * Returns the built-in board called `nameOrPath`, or the board in that file, whose path counts from `folder`. Throws
 * `InputError`, with the line and the cause, if there is no such board or its file is wrong.
 */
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
    throw new InputError(`${nameOrPath}: larger than the limit of 1 MB for a board file.`, { code: "bad-board-file" });
  return parseBoard(readFileSync(path), nameOrPath, (file) => partFile(resolve(dirname(path), file), file));
}

function partFile(path: string, name: string): Network {
  if (!existsSync(path) || !statSync(path).isFile()) throw new InputError(`there is no file ${path}`);
  if (statSync(path).size > LIMITS.fileBytes) throw new InputError(`${name} is larger than the limit of 256 MB`);
  return readNetwork(readFileSync(path), name);
}
