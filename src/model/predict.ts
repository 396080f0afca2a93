import type { Bias } from "../base/bias.js";
import { formatBias } from "../board/board.js";
import { SAME_VOLTS } from "../board/bounds.js";
import { legalBias } from "../board/limits.js";
import { acrossTunables, formatValue, fractionOf, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import type { Network } from "../rf/network.js";
import { type FittedModel, fittedRanges, modelOf } from "./fitted.js";
import { evaluate } from "./multilinear.js";

/** How far beyond its fitted voltages a model may be taken with a warning: a share of their span. */
export const WARNED_MARGIN = 0.15;

/** Why the model cannot speak for these values of the tunables, if they lie more than `margin` beyond those fitted. */
export function extrapolation(model: FittedModel, across: readonly number[], margin = 0): string | undefined {
  for (const [v, range] of fittedRanges(model).entries()) {
    const { minVolts, maxVolts } = range;
    if (across[v] >= minVolts - SAME_VOLTS && across[v] <= maxVolts + SAME_VOLTS) continue;
    const isPoint = maxVolts - minVolts <= SAME_VOLTS;
    if (!isPoint && Math.abs(fractionOf(range, across[v]) - 0.5) <= 0.5 + margin) continue;
    const { name, part } = tunablesOf(model.board)[v];
    const [wanted, from, to] = [across[v], minVolts, maxVolts].map((value) => formatValue(range, value));
    const seen = isPoint ? `at ${from}` : `from ${from} to ${to}`;
    return `${name} would ${part ? "see" : "be at"} ${wanted}, and the model was fitted ${seen} only`;
  }
  return undefined;
}

/** The tunables' values at a bias that is legal and within `margin` of what the model was fitted to. Refuses any other. */
export function acrossWithinFit(model: FittedModel, bias: Bias, margin = 0): number[] {
  const across = acrossTunables(model.board, legalBias(model.board, bias));
  const reason = extrapolation(model, across, margin);
  if (reason) {
    throw new InputError(
      `Cannot predict ${formatBias(bias, model.board)}: ${reason}. Fit a run that reaches that voltage.`,
      { code: "outside-model" },
    );
  }
  return across;
}

/**
 * A model's network at one bias: the parameters that were measured, at the frequencies that were fitted. Throws
 * `InputError` if the bias is illegal, or lies beyond the values that the fit saw.
 */
export function predict(model: FittedModel, bias: Bias): Network {
  return evaluate(modelOf(model), acrossWithinFit(model, bias));
}
