import { errorInWords } from "../base/error-size.js";
import { type Board, hasNetlist } from "../board/board.js";

const POOR_FIT_DB = -35;

/** What to tell the user about a model's error. `heldOut` is undefined where no state could be held out. */
export function errorWarnings(board: Board, crossValidatedDb: number, heldOut: number | undefined): string[] {
  const warnings = heldOut === undefined ? ["No state could be held out, so the error is that of the fit itself."] : [];
  if (crossValidatedDb <= POOR_FIT_DB) return warnings;
  const suspects = hasNetlist(board)
    ? "noise, the settling time and the board file's parts"
    : "noise and the settling time";
  return [
    ...warnings,
    `The model predicts poorly: its error is ${errorInWords(crossValidatedDb)}. Measure more states, and check the ${suspects}.`,
  ];
}
