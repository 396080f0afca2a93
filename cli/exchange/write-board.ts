import { existsSync } from "node:fs";
import type { Board } from "../../src/board/board.js";
import { cannotWrite, readUserFile, writeUserFile } from "../files.js";
import { note } from "../output.js";

/** Makes the function that saves the board file which an import has drawn up, and returns its board. */
export async function adoptingBoard(path: string, { dryRun }: { dryRun?: boolean }): Promise<(text: string) => Board> {
  const { parseBoard } = await import("../../src/board/board-file.js");
  return (text) => {
    const board = parseBoard(Buffer.from(text), path);
    if (existsSync(path)) {
      if (Buffer.from(text).equals(readUserFile(path))) return board;
      throw cannotWrite(path, `it exists. Use it with --board ${path}, or choose another name. Nothing was imported`);
    }
    if (!dryRun) writeUserFile(path, text);
    note(dryRun ? `Would write ${path}:\n${text}` : `Wrote ${path}. Check its ranges before you sweep this board.`);
    return board;
  };
}
