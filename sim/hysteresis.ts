import type { Board } from "../src/board/board.js";
import { tunablesOf } from "../src/board/tunables.js";

/** BST acts as if its voltage lagged behind the last move by this share of its rating. */
const LAG = 0.005;

/**
 * Gives a function that must see every change of the tunables' values, and returns the values as the parts feel them.
 * Undefined for a board with no BST, whose parts have no memory.
 */
export function createHysteresis(board: Board): ((across: readonly number[]) => number[]) | undefined {
  const lags = tunablesOf(board).map(({ part, maxVolts }) =>
    part?.kind === "varactor" && "um" in part.law ? LAG * maxVolts : 0,
  );
  if (!lags.some(Boolean)) return undefined;
  let felt = lags.map(() => 0);
  return (across) => {
    felt = across.map((volts, v) => Math.min(volts + lags[v], Math.max(volts - lags[v], felt[v])));
    return felt;
  };
}
