import type { Matrix } from "../../rf/matrix.js";

// The fit of S_p = N_p / D at one frequency. Coefficients are [polynomial][term][re, im]:
// the measured parameters' N_p, then D, whose constant term is 1.

export interface PointProblem {
  /** One column per term: the products of the varactors' reflections. */
  readonly terms: readonly Float64Array[];
  /** [parameter][state][re, im] */
  readonly values: Float64Array;
  /** Per state, the factor on its error. */
  readonly weights: Float64Array;
  /** The cost of a coefficient of size 1. Of all solutions that fit alike, it picks the one of least norm. */
  readonly ridge: number;
}

export interface NormalEquations {
  /** Unknowns: one numerator, D, then the extra ones. The numerator and D are eliminated. */
  readonly matrix: Matrix;
  /** The eliminated rows of each numerator. */
  readonly numerators: readonly Matrix[];
}

export interface PointSolution {
  readonly coefficients: Float64Array;
  /** The column 1/D. */
  readonly inverse: Float64Array;
  /** N_p/D, laid out as `values`. */
  readonly fitted: Float64Array;
  /** The weighted sum of squared errors. */
  readonly squares: number;
  /** `squares`, and the ridge on the coefficients and on 1/D. */
  readonly cost: number;
}

/** With five or six elements, forming the normal equations is so costly that a fit takes other ways where it can. */
export function isLarge(terms: number): boolean {
  return terms >= 32;
}

/**
 * Where the data leave N and D a common factor, its pole would settle on one state to soak up that state's noise. A state
 * whose |D| is down to this costs as much as a coefficient of size 1, which keeps such poles away.
 */
export function poleFloor(terms: number): number {
  return 0.5 / terms;
}
