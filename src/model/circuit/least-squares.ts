import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { dot } from "../../numerics/dot.js";

const NUDGE = 1e-4;

/** A least-squares problem. Each unknown is scaled so that its prior has mean 0 and a standard deviation of about 1. */
export interface Problem {
  /** The residuals at `x`, and a function that gives them again when only the unknown `moved` differs. */
  at(x: readonly number[]): { errors: Float64Array; nudged(x: readonly number[], moved: number): Float64Array };
  /** The inverse of the prior's covariance. */
  readonly prior: Matrix;
  varianceOf(errors: Float64Array): number;
}

export interface Estimate {
  readonly x: readonly number[];
  readonly errors: Float64Array;
  /** The errors' derivative by each unknown. */
  readonly slopes: readonly Float64Array[];
  readonly variance: number;
  readonly prior: Matrix;
}

/** Levenberg–Marquardt on |errors|² / variance + xᵀ·prior·x, with the variance estimated from the errors as it goes. */
export function minimise(problem: Problem, start: readonly number[], steps: number, firstDamping = 10): Estimate {
  const { prior } = problem;
  let x = start;
  let here = problem.at(x);
  for (let step = 0, damping = firstDamping; ; step++) {
    const { errors, nudged } = here;
    const variance = problem.varianceOf(errors);
    const slopes = x.map((value, at) => slopeOf(errors, nudged(x.with(at, value + NUDGE), at)));
    const estimate = { x, errors, slopes, variance, prior };
    const { hessian, gradient } = normalEquations(estimate);
    const costOf = (values: readonly number[], misses: Float64Array): number =>
      dot(misses, misses) / variance + priorCost({ prior, x: values });
    const cost = costOf(x, errors);
    for (let attempt = 0; ; attempt++, damping *= 5) {
      if (attempt === 12 || !Number.isFinite(hessian.trace())) return estimate;
      const change = solvePositive(Matrix.eye(x.length, x.length, damping).add(hessian), gradient);
      const moved = x.map((value, at) => value - change.get(at, 0));
      const there = problem.at(moved);
      const gain = cost - costOf(moved, there.errors);
      if (!(gain > 0)) continue;
      [x, here] = [moved, there];
      // The last step is short, so the slopes from before it still serve.
      if ((gain < 5e-3 * cost && damping < 1) || step + 1 >= steps) return { ...estimate, x, errors: here.errors };
      damping /= 5;
      break;
    }
  }
}

/** How unlikely the values were before any data: their squared distance from the expected ones, in standard deviations. */
export function priorCost({ prior, x }: Pick<Estimate, "prior" | "x">): number {
  return dot(x, pullOf(prior, x));
}

/** As `dot`, but only ever given typed arrays, which lets the compiler make it several times quicker. */
function inner(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

function slopeOf(errors: Float64Array, nudged: Float64Array): Float64Array {
  for (let row = 0; row < errors.length; row++) nudged[row] = (nudged[row] - errors[row]) / NUDGE;
  return nudged;
}

function pullOf(prior: Matrix, x: readonly number[]): number[] {
  return prior.mmul(Matrix.columnVector(x)).to1DArray();
}

/** Half the cost's second and first derivatives. */
export function normalEquations({ x, errors, slopes, variance, prior }: Estimate): {
  hessian: Matrix;
  gradient: Matrix;
} {
  const hessian = prior.clone();
  for (const [i, slope] of slopes.entries()) {
    for (let j = i; j < slopes.length; j++) {
      const value = hessian.get(i, j) + inner(slope, slopes[j]) / variance;
      hessian.set(i, j, value).set(j, i, value);
    }
  }
  const pull = pullOf(prior, x);
  return {
    hessian,
    gradient: Matrix.columnVector(slopes.map((slope, at) => dot(slope, errors) / variance + pull[at])),
  };
}

export function covarianceOf(estimate: Estimate): Matrix {
  return solvePositive(normalEquations(estimate).hessian, Matrix.eye(estimate.x.length));
}

export function solvePositive(matrix: Matrix, right: Matrix): Matrix {
  return new CholeskyDecomposition(matrix).solve(right);
}

/** How much the mean squared error of each fold's rows grows once the fit has taken a step without them. */
export function heldOutExcess(estimate: Estimate, folds: readonly (readonly number[])[]): number {
  const { errors, slopes } = estimate;
  const whole = normalEquations(estimate);
  const prior = Matrix.zeros(slopes.length, slopes.length);
  let squares = 0;
  for (const rows of folds) {
    const pick = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => values[row]);
    const held = { ...estimate, prior, errors: pick(errors), slopes: slopes.map(pick) };
    const part = normalEquations(held);
    const change = solvePositive(Matrix.sub(whole.hessian, part.hessian), Matrix.sub(whole.gradient, part.gradient));
    for (const [row, error] of held.errors.entries()) {
      squares +=
        held.slopes.reduce((value, slope, at) => value - slope[row] * change.get(at, 0), error) ** 2 - error ** 2;
    }
  }
  return squares / folds.flat().length;
}
