import type { Board } from "../board/board.js";
import type { Limit } from "../board/limits.js";
import type { Output } from "./output.js";
import type { Waits } from "./settling.js";

/** The control voltages of a board, with their limits and their clock. */
export interface Drive {
  readonly board: Board;
  readonly limits: readonly Limit[];
  readonly outputs: readonly Output[];
  readonly waits: Waits;
}
