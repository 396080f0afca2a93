import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { factorise, inverseOf } from "./cholesky.js";
import { crossValidate, type Fold } from "./cross-validation.js";
import { dot } from "./dot.js";
import { levenbergMarquardt, type Schedule, solveDamped } from "./levenberg-marquardt.js";

// Nonlinear least squares with a Gaussian prior, and with the Jacobian from forward differences.

const NUDGE = 1e-4;
/** A damping is slight if it holds an unknown back less than its prior does. */
const SLIGHT_DAMPING = 0.5;

/** A least-squares problem. Each unknown is scaled so that its prior has mean 0 and a standard deviation of about 1. */
export interface Problem {
  /** The residuals at `x`, and perhaps a quicker way to get them again when only the unknown `moved` differs. */
  at(x: readonly number[]): { errors: Float64Array; nudged?(x: readonly number[], moved: number): Float64Array };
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

/** Minimises |errors|² / variance + xᵀ·prior·x, with the variance estimated from the errors as it goes. */
export function minimise(problem: Problem, start: readonly number[], schedule: Schedule): Estimate {
  const { prior } = problem;
  const pointAt = (x: readonly number[]) => ({ x, ...problem.at(x) });
  // The last step is short, so the slopes from before it still serve.
  let [slopes, variance] = [[] as Float64Array[], 0];
  const { x, errors } = levenbergMarquardt(
    ({ x, errors, nudged = (near: readonly number[]) => problem.at(near).errors }) => {
      variance = problem.varianceOf(errors);
      slopes = x.map((value, at) => slopeOf(errors, nudged(x.with(at, value + NUDGE), at)));
      const { hessian, gradient } = normalEquations({ x, errors, slopes, variance, prior });
      const costOf = (at: Pick<Estimate, "x" | "errors">): number =>
        dot(at.errors, at.errors) / variance + priorCost({ prior, x: at.x });
      const step = (damping: number) => {
        const change = solveDamped(hessian, gradient, damping * SLIGHT_DAMPING);
        const point = change && pointAt(x.map((value, at) => value - change[at]));
        return point && { point, cost: costOf(point) };
      };
      return { cost: costOf({ x, errors }), step };
    },
    pointAt(start),
    schedule,
  );
  return { x, errors, slopes, variance, prior };
}

/** How unlikely the values were before any data: their squared distance from the expected ones, in standard deviations. */
export function priorCost({ prior, x }: Pick<Estimate, "prior" | "x">): number {
  return dot(x, pullOf(prior, x));
}

/** The products of one list with four others, which share its loads. Forming these is most of a step's arithmetic. */
function products(of: Float64Array, a: Float64Array, b: Float64Array, c: Float64Array, d: Float64Array): number[] {
  let withA = 0;
  let withB = 0;
  let withC = 0;
  let withD = 0;
  for (let at = 0; at < of.length; at++) {
    const value = of[at];
    withA += value * a[at];
    withB += value * b[at];
    withC += value * c[at];
    withD += value * d[at];
  }
  return [withA, withB, withC, withD];
}

function slopeOf(errors: Float64Array, nudged: Float64Array): Float64Array {
  for (let row = 0; row < errors.length; row++) nudged[row] = (nudged[row] - errors[row]) / NUDGE;
  return nudged;
}

function pullOf(prior: Matrix, x: readonly number[]): number[] {
  return x.map((_, row) => x.reduce((total, value, column) => total + prior.get(row, column) * value, 0));
}

/** Half the cost's second and first derivatives. */
export function normalEquations({ x, errors, slopes, variance, prior }: Estimate): {
  hessian: Matrix;
  gradient: Matrix;
} {
  const last = slopes.length - 1;
  const slope = (at: number): Float64Array => slopes[Math.min(at, last)];
  const productsWith = (values: Float64Array, from: number): number[] => {
    const sums: number[] = [];
    for (let at = from; at <= last; at += 4)
      sums.push(...products(values, slopes[at], slope(at + 1), slope(at + 2), slope(at + 3)));
    return sums;
  };
  const hessian = new Matrix(slopes.length, slopes.length);
  for (let i = 0; i <= last; i++) {
    const sums = productsWith(slopes[i], i);
    for (let j = i; j <= last; j++) {
      const value = prior.get(i, j) + sums[j - i] / variance;
      hessian.set(i, j, value).set(j, i, value);
    }
  }
  const ofErrors = productsWith(errors, 0);
  return { hessian, gradient: Matrix.columnVector(pullOf(prior, x).map((pull, at) => pull + ofErrors[at] / variance)) };
}

export function covarianceOf(estimate: Estimate): Matrix {
  return inversePositive(normalEquations(estimate).hessian);
}

/** The inverse of a positive definite matrix. It is exactly symmetric, as a Cholesky factorisation demands. */
export function inversePositive(matrix: Matrix): Matrix {
  const rows = inverseOf(factorise(matrix.rows, (row, column) => matrix.get(row, column)));
  return new Matrix(rows.map((row, i) => Array.from(row, (value, j) => (value + rows[j][i]) / 2)));
}

function solvePositive(matrix: Matrix, right: Matrix): Matrix {
  return new CholeskyDecomposition(matrix).solve(right);
}

/** How much the mean squared error of each fold's rows grows once the fit has taken a Gauss–Newton step without them. */
export function heldOutExcess(estimate: Estimate, folds: readonly Fold[]): number {
  const { errors, slopes } = estimate;
  const whole = normalEquations(estimate);
  const prior = Matrix.zeros(slopes.length, slopes.length);
  const excess = crossValidate(folds, (rows) => {
    const pick = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => values[row]);
    const part = normalEquations({ ...estimate, prior, errors: pick(errors), slopes: slopes.map(pick) });
    const change = solvePositive(Matrix.sub(whole.hessian, part.hessian), Matrix.sub(whole.gradient, part.gradient));
    return (row) =>
      slopes.reduce((error, slope, at) => error - slope[row] * change.get(at, 0), errors[row]) ** 2 - errors[row] ** 2;
  });
  return excess ?? 0;
}
