import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { dot } from "../../dot.js";

const STEPS = 60;
const NUDGE = 1e-4;

/** Errors for some unknowns, each of which is expected to be about 1 in size. */
export type Errors = (x: readonly number[]) => Float64Array;

export interface Estimate {
  readonly x: readonly number[];
  readonly errors: Float64Array;
  /** The errors' derivative by each unknown. */
  readonly slopes: readonly Float64Array[];
  readonly variance: number;
}

/** Levenberg–Marquardt on |errors|² / variance + |x|², with the variance estimated from the errors as it goes. */
export function minimise(
  errorsAt: Errors,
  start: readonly number[],
  varianceOf: (errors: Float64Array) => number,
): Estimate {
  let x = start;
  let errors = errorsAt(x);
  for (let step = 0, damping = 10, settled = false; ; step++) {
    const variance = varianceOf(errors);
    const slopes = x.map((value, at) =>
      errorsAt(x.with(at, value + NUDGE)).map((moved, row) => (moved - errors[row]) / NUDGE),
    );
    const estimate = { x, errors, slopes, variance };
    if (settled || step === STEPS) return estimate;
    const { hessian, gradient } = normalEquations(estimate);
    const costOf = (values: readonly number[], misses: Float64Array): number =>
      dot(misses, misses) / variance + dot(values, values);
    const cost = costOf(x, errors);
    for (let attempt = 0; ; attempt++, damping *= 5) {
      if (attempt === 12) return estimate;
      const change = solvePositive(Matrix.eye(x.length, x.length, damping).add(hessian), gradient);
      const moved = x.map((value, at) => value - change.get(at, 0));
      const misses = errorsAt(moved);
      const gain = cost - costOf(moved, misses);
      if (!(gain > 0)) continue;
      [x, errors, settled] = [moved, misses, gain < 1e-3 * cost && damping < 1];
      damping /= 5;
      break;
    }
  }
}

/** Half the cost's second and first derivatives. */
export function normalEquations({ x, errors, slopes, variance }: Estimate): { hessian: Matrix; gradient: Matrix } {
  const hessian = Matrix.eye(x.length);
  for (const [i, slope] of slopes.entries()) {
    for (let j = i; j < slopes.length; j++) {
      const value = hessian.get(i, j) + dot(slope, slopes[j]) / variance;
      hessian.set(i, j, value).set(j, i, value);
    }
  }
  return { hessian, gradient: Matrix.columnVector(slopes.map((slope, at) => dot(slope, errors) / variance + x[at])) };
}

export function solvePositive(matrix: Matrix, right: Matrix): Matrix {
  return new CholeskyDecomposition(matrix).solve(right);
}

/** How much the mean squared error of each fold's rows grows once the fit has taken a step without them. */
export function heldOutExcess(estimate: Estimate, folds: readonly (readonly number[])[]): number {
  const { errors, slopes } = estimate;
  const whole = normalEquations(estimate);
  let squares = 0;
  for (const rows of folds) {
    const pick = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => values[row]);
    const held = { ...estimate, x: estimate.x.map(() => 0), errors: pick(errors), slopes: slopes.map(pick) };
    const part = normalEquations(held);
    const hessian = Matrix.sub(whole.hessian, part.hessian).add(Matrix.eye(slopes.length));
    const change = solvePositive(hessian, Matrix.sub(whole.gradient, part.gradient));
    for (const [row, error] of held.errors.entries()) {
      squares +=
        held.slopes.reduce((value, slope, at) => value - slope[row] * change.get(at, 0), error) ** 2 - error ** 2;
    }
  }
  return squares / folds.flat().length;
}
