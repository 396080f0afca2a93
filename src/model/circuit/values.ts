import { covarianceOf, type Estimate, normalEquations } from "../../numerics/least-squares.js";
import type { FittedValue } from "../fitted.js";
import { type Unknown, valueAt } from "./unknowns.js";

/** Two values are not told apart where their errors are this closely tied, and neither is pinned down. */
const CONFOUNDED = { correlation: 0.7, inflation: 100, shareOfSpread: 0.1 };

/** Each unknown with its uncertainty, and the others that the data cannot tell it from. */
export function fittedValues(unknowns: readonly Unknown[], estimate: Estimate): FittedValue[] {
  const { hessian } = normalEquations(estimate);
  const covariance = covarianceOf(estimate);
  const deviations = covariance.diag().map(Math.sqrt);
  // With all the others known, a value's variance would be 1 / H_ii.
  const loose = deviations.map(
    (deviation, at) =>
      deviation ** 2 * hessian.get(at, at) > CONFOUNDED.inflation && deviation > CONFOUNDED.shareOfSpread,
  );
  const tied = (i: number, j: number): boolean =>
    (loose[i] || loose[j]) &&
    (unknowns[i].group ?? i) !== (unknowns[j].group ?? j) &&
    Math.abs(covariance.get(i, j)) > CONFOUNDED.correlation * deviations[i] * deviations[j];
  return unknowns.map((unknown, i) => {
    const { name, unit, nominal, spread, linear } = unknown;
    const fitted = valueAt(unknown, estimate.x[i]);
    return {
      ...{ name, unit, nominal, fitted },
      uncertainty: deviations[i] * spread * (linear ? 1 : fitted),
      confoundedWith: [...new Set(unknowns.filter((_, j) => tied(i, j)).map((other) => other.group ?? other.name))],
    };
  });
}
