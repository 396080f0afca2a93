import { levenbergMarquardt } from "../../numerics/levenberg-marquardt.js";
import { addPolynomial, multiplyColumns } from "./columns.js";
import { normalEquations, solveSystem } from "./normal-equations.js";
import { type PointProblem, type PointSolution, poleFloor } from "./point-problem.js";

export function assess({ terms, values, weights, ridge }: PointProblem, coefficients: Float64Array): PointSolution {
  const size = 2 * weights.length;
  const parameters = values.length / size;
  const inverse = new Float64Array(size);
  addPolynomial(inverse, terms, coefficients, parameters);
  for (let at = 0; at < size; at += 2) {
    const norm = 1 / (inverse[at] ** 2 + inverse[at + 1] ** 2);
    inverse[at] *= norm;
    inverse[at + 1] *= -norm;
  }
  const fitted = new Float64Array(values.length);
  let squares = 0;
  for (let p = 0; p < parameters; p++) {
    const column = fitted.subarray(p * size, (p + 1) * size);
    addPolynomial(column, terms, coefficients, p);
    multiplyColumns(column, inverse, column);
    for (let at = 0; at < size; at++) squares += (weights[at >> 1] * (column[at] - values[p * size + at])) ** 2;
  }
  let norm = 0;
  for (let at = 0; at < coefficients.length; at++) norm += coefficients[at] ** 2;
  const floor = poleFloor(terms.length);
  for (let at = 0; at < size; at++) norm += (weights[at >> 1] * floor * inverse[at]) ** 2;
  return { coefficients, inverse, fitted, squares, cost: squares + ridge * norm };
}

/**
 * Solves N − S·D = 0 with rows weighted by 1/|D|, where `inverse` is 1/D of a nearby solution or else of a first,
 * unweighted pass (Sanathanan and Koerner, 1963). It needs no starting point, but noise biases it.
 */
export function solveLinearised(problem: PointProblem, inverse?: Float64Array): PointSolution {
  const pass = (inverse: Float64Array): PointSolution =>
    assess(problem, solveSystem(problem, normalEquations(problem, { inverse, fitted: problem.values }, "mean")));
  return pass(inverse ?? pass(problem.terms[0]).inverse);
}

/** Minimises the true error N/D − S. The damping is in proportion to the equations, so it only shortens their step. */
export function refine(problem: PointProblem, start: PointSolution, steps: number): PointSolution {
  const linearise = (from: PointSolution) => {
    const whole = solveSystem(problem, normalEquations(problem, from, "constant"));
    const step = (damping: number) => {
      const point = assess(
        problem,
        whole.map((value, at) => (value + damping * from.coefficients[at]) / (1 + damping)),
      );
      return { point, cost: point.cost };
    };
    return { cost: from.cost, step };
  };
  return levenbergMarquardt(linearise, start, { steps, tolerance: 0.02, attempts: 3 });
}
