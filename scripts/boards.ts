import { readFileSync, writeFileSync } from "node:fs";
import { builtInBoards, loadBoard } from "../boards/load.js";
import { packagePath } from "../src/base/package.js";

// A step of the build: the built-in boards, parsed, so that a command can start without the YAML and schema libraries.

const parsed = builtInBoards().map((name) => {
  const text = readFileSync(packagePath("boards", `${name}.yaml`), "utf8");
  return { name, text, board: loadBoard(name) };
});
writeFileSync(packagePath("dist", "boards", "parsed.json"), JSON.stringify(parsed));
