import type { Matrix } from "ml-matrix";
import { factorise, isPositive, solveFactorised } from "./cholesky.js";

// The one driver of every nonlinear least-squares fit (Levenberg, 1944; Marquardt, 1963). It chooses the damping and
// says when to stop. A problem forms and solves its equations itself, so that it can exploit their structure.

/** The damping falls by this factor after a step that lowers the cost, and rises by it after one that does not. */
const DAMPING_FACTOR = 10;
/** A small gain under heavy damping may only be a short step. This many in a row are the end. */
const MOST_STALLS = 3;

/** A problem, linearised at one point. */
export interface Linearised<Point> {
  /** The cost at that point. A problem may change its weights from one step to the next, but not within one. */
  readonly cost: number;
  /** Where a step leads, if it can be solved for. A damping of 0 gives a Gauss–Newton step, and one of 1 is slight. */
  step(damping: number): { readonly point: Point; readonly cost: number } | undefined;
}

export interface Schedule {
  /** The most steps that are taken. */
  readonly steps: number;
  /** The fit has converged once a step lowers the cost by less than this share of it. */
  readonly tolerance: number;
  /** The damping of the first step. */
  readonly damping?: number;
  /** How many dampings are tried for one step before the fit gives up. */
  readonly attempts?: number;
}

/** The point of least cost that is reached from `start`. */
export function levenbergMarquardt<Point>(
  linearise: (point: Point, step: number) => Linearised<Point>,
  start: Point,
  { steps, tolerance, damping = 0, attempts = 9 }: Schedule,
): Point {
  let point = start;
  for (let count = 0, stalls = 0; count < steps; count++) {
    const { cost, step } = linearise(point, count);
    let trial = step(damping);
    for (let attempt = 1; !(trial && trial.cost < cost); attempt++) {
      if (attempt === attempts) return point;
      // Less than a slight damping would only repeat the step that failed.
      damping = Math.max(DAMPING_FACTOR * damping, 1);
      trial = step(damping);
    }
    point = trial.point;
    stalls = cost - trial.cost < tolerance * cost ? stalls + 1 : 0;
    if (stalls >= (damping <= 1 ? 1 : MOST_STALLS)) break;
    damping /= DAMPING_FACTOR;
  }
  return point;
}

/** Solves (hessian + damping·I)·x = right, unless rounding has left that matrix without a Cholesky factor. */
export function solveDamped(hessian: Matrix, right: Matrix, damping: number): number[] | undefined {
  const factor = factorise(hessian.rows, (row, column) => hessian.get(row, column) + (row === column ? damping : 0));
  return isPositive(factor) ? solveFactorised(factor, right.to1DArray()) : undefined;
}
