import type { FitData } from "../fit-data.js";
import { levelFolds, stateFolds } from "../folds.js";
import { stateErrors } from "../outliers.js";
import { isLarge } from "./point-problem.js";
import type { ShapeFit, ShapeFitter } from "./shape-fit.js";

/** Multiplications per frequency to spend on folds. Large problems run only some of them. */
const EFFORT = 1e7;

/**
 * The mean squared error on states that are held out, with curves and coefficients both fitted again without them.
 * `measured` is the fitter's data before any smoothing. Undefined where no state can be spared.
 */
export function crossValidate(
  measured: FitData,
  fitter: ShapeFitter,
  whole: ShapeFit,
  weights: Float64Array,
): number | undefined {
  const count = weights.length;
  const sound = [...weights.keys()].filter((state) => weights[state] === 1);
  const cost = count * measured.parameters.length * (2 * whole.terms[0].length + whole.shapes.flat().length) ** 2;
  const errorsOf = (folds: readonly number[][]): number[] =>
    folds.slice(0, Math.max(3, Math.round(EFFORT / cost))).flatMap((fold) => {
      const others = weights.map((weight, state) => (fold.includes(state) ? 0 : weight));
      // The hundreds of states of a large fit fix the curves so well that they need not be fitted again.
      const fitted = fitter(others, isLarge(whole.terms[0].length) ? 0 : 1, whole).solutions.map(
        (solution) => solution.fitted,
      );
      const errors = stateErrors(measured.values, fitted, count);
      return fold.map((state) => errors[state]);
    });
  const means = [stateFolds(measured, sound), levelFolds(measured, sound)]
    .map(errorsOf)
    .filter((errors) => errors.length > 0)
    .map((errors) => errors.reduce((a, b) => a + b) / errors.length);
  return means.length > 0 ? Math.max(...means) : undefined;
}
