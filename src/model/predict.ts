import { legalBias } from "../bench/limits.js";
import { InputError } from "../errors.js";
import type { Network } from "../rf/network.js";
import { formatQuantity } from "../units.js";
import { acrossVaractors, type Bias, formatBias } from "./board.js";
import { type FittedModel, modelOf } from "./fitted.js";
import { evaluate } from "./multilinear.js";
import { SAME_VOLTS } from "./state-space.js";

/** Why the model cannot speak for these reverse voltages, if it cannot. */
export function extrapolation(model: FittedModel, across: readonly number[]): string | undefined {
  for (const [v, { name, volts }] of model.curves.entries()) {
    const [low, high] = [volts[0], volts[volts.length - 1]];
    if (across[v] >= low - SAME_VOLTS && across[v] <= high + SAME_VOLTS) continue;
    const [wanted, from, to] = [across[v], low, high].map((value) => formatQuantity(value, "V", 4));
    return `${name} would see ${wanted}, and the model was fitted from ${from} to ${to} only`;
  }
  return undefined;
}

/** The reverse voltages of a bias that is legal and within what the model was fitted to. Refuses any other. */
export function acrossWithinFit(model: FittedModel, bias: Bias): number[] {
  const across = acrossVaractors(model.board, legalBias(model.board, bias));
  const reason = extrapolation(model, across);
  if (reason) {
    throw new InputError(`Cannot predict ${formatBias(bias)}: ${reason}. Fit a run that reaches that voltage.`);
  }
  return across;
}

/** The parameters that were measured, at the frequencies that were fitted. Refuses to extrapolate. */
export function predict(model: FittedModel, bias: Bias): Network {
  return evaluate(modelOf(model), acrossWithinFit(model, bias));
}
