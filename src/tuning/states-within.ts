import type { Bias } from "../base/bias.js";
import { acrossTunables, fractionOf, tunablesOf } from "../board/tunables.js";
import { type FittedModel, fittedRanges } from "../model/fitted.js";
import { planStates } from "../model/plan.js";
import { stateAt } from "../model/state-space.js";

/** The board's planned states, shrunk to the ranges that `model` was fitted over. */
export function statesWithin(model: FittedModel, count: number): Bias[] {
  const { board } = model;
  const tunables = tunablesOf(board);
  return planStates(board, count).map((bias) => {
    const fractions = acrossTunables(board, bias).map((value, v) => fractionOf(tunables[v], value));
    return stateAt(board, fractions, fittedRanges(model));
  });
}
