import { existsSync, readFileSync } from "node:fs";
import { packagePath } from "../../src/base/package.js";
import type { Board } from "../../src/board/board.js";

/**
 * Like `loadBoard`, but takes a built-in board from the copy that the build has parsed. Together with the archive reader,
 * which `import` also loads only on demand, this avoids loading zod and yaml: 0.18 s, a tenth of the import benchmark.
 */
export async function boardNamed(nameOrPath: string): Promise<Board> {
  const path = packagePath("dist", "boards", "parsed.json");
  const parsed: { name: string; text: string; board: Board }[] = existsSync(path)
    ? JSON.parse(readFileSync(path, "utf8"))
    : [];
  const built = parsed.find(({ name }) => name === nameOrPath);
  if (built && built.text === readFileSync(packagePath("boards", `${built.name}.yaml`), "utf8")) return built.board;
  return (await import("../../boards/load.js")).loadBoard(nameOrPath);
}
