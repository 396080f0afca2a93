import { existsSync, readFileSync } from "node:fs";
import type { Board } from "../../src/model/board.js";
import { packagePath } from "../../src/package.js";

/** As `loadBoard`, whose libraries take as long to load as a thousand files take to read; the build has parsed ours. */
export async function boardNamed(nameOrPath: string): Promise<Board> {
  const path = packagePath("dist", "boards", "parsed.json");
  const parsed: { name: string; text: string; board: Board }[] = existsSync(path)
    ? JSON.parse(readFileSync(path, "utf8"))
    : [];
  const built = parsed.find(({ name }) => name === nameOrPath);
  if (built && built.text === readFileSync(packagePath("boards", `${built.name}.yaml`), "utf8")) return built.board;
  return (await import("../../boards/load.js")).loadBoard(nameOrPath);
}
