import { legalBias } from "../bench/limits.js";
import { InputError } from "../errors.js";
import type { Network } from "../rf/network.js";
import { formatQuantity } from "../units.js";
import { acrossVaractors, type Bias, formatBias } from "./board.js";
import { type FittedModel, modelOf } from "./fitted.js";
import { evaluate } from "./multilinear.js";
import { fractionOf, SAME_VOLTS } from "./state-space.js";

/** How far beyond its fitted voltages a model may be taken with a warning: a share of their span in log(1 + V). */
export const WARNED_MARGIN = 0.15;

/** Why the model cannot speak for these reverse voltages, if they lie more than `margin` beyond those fitted. */
export function extrapolation(model: FittedModel, across: readonly number[], margin = 0): string | undefined {
  for (const [v, { name, volts }] of model.curves.entries()) {
    const [minVolts, maxVolts] = [volts[0], volts[volts.length - 1]];
    if (across[v] >= minVolts - SAME_VOLTS && across[v] <= maxVolts + SAME_VOLTS) continue;
    if (Math.abs(fractionOf({ minVolts, maxVolts }, across[v]) - 0.5) <= 0.5 + margin) continue;
    const [wanted, from, to] = [across[v], minVolts, maxVolts].map((value) => formatQuantity(value, "V", 4));
    return `${name} would see ${wanted}, and the model was fitted from ${from} to ${to} only`;
  }
  return undefined;
}

/** The reverse voltages of a bias that is legal and within `margin` of what the model was fitted to. Refuses any other. */
export function acrossWithinFit(model: FittedModel, bias: Bias, margin = 0): number[] {
  const across = acrossVaractors(model.board, legalBias(model.board, bias));
  const reason = extrapolation(model, across, margin);
  if (reason) {
    throw new InputError(`Cannot predict ${formatBias(bias)}: ${reason}. Fit a run that reaches that voltage.`);
  }
  return across;
}

/** The parameters that were measured, at the frequencies that were fitted. Refuses to extrapolate. */
export function predict(model: FittedModel, bias: Bias): Network {
  return evaluate(modelOf(model), acrossWithinFit(model, bias));
}
