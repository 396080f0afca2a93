import type { Board } from "../../board/board.js";
import { bestModelOf } from "../choice/fit.js";
import { type FitRange, fitData } from "../fit-data.js";
import type { FittedModel, Sample } from "../fitted.js";

/**
 * As `fitModel`, but takes only an embedding: a curve for each tunable part of the board, and whatever fixed network
 * surrounds them. Throws `InputError`, with the states to add, if the `samples` cannot determine it.
 */
export function fitEmbedding(board: Board, samples: readonly Sample[], range: FitRange = {}): FittedModel {
  return bestModelOf(fitData(board, samples, samples.length, range), "embedding");
}
