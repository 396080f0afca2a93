import { factorise, inverseOf } from "../numerics/cholesky.js";
import type { Fold } from "../numerics/cross-validation.js";
import { kernel } from "./interpolant/basis.js";
import type { States } from "./interpolant/smoother.js";
import type { Ruler } from "./rulers.js";

// How little some measured states tell about another one: the variance that a Gaussian process has left there, as a share
// of its variance before any measurement. It depends on where the states lie, and not on what was measured.

/**
 * The process is a broad trend plus a small, local part. The trend shows the directions that the states never took, as
 * leverage does in a polynomial fit. The local part shows the gaps between them. Widths are shares of a tunable's range.
 */
const TREND_WIDTH = 0.6;
const LOCAL = { width: 0.1, variance: 1e-3 };
/** Keeps the matrix of close states from being singular. */
const JITTER = 1e-7;

export interface Ignorance {
  at(across: readonly number[]): number;
  /** At each state of each fold, while that fold is held out. */
  heldOut(folds: readonly Fold[]): number[];
}

/** `rulers` give each tunable's value as a share of its range. */
export function ignoranceOf(states: States, rulers: readonly Ruler[]): Ignorance {
  const placeOf = (across: readonly number[]): number[] => rulers.map((ruler, v) => ruler(across[v]));
  const trend = { kind: "gaussian", widths: rulers.map(() => TREND_WIDTH) } as const;
  const local = { kind: "matern", widths: rulers.map(() => LOCAL.width) } as const;
  const covariance = (a: readonly number[], b: readonly number[]): number =>
    kernel(trend, a, b) + LOCAL.variance * kernel(local, a, b);
  const places = states.map(placeOf);
  const factor = factorise(places.length, (i, j) => covariance(places[i], places[j]) + (i === j ? JITTER : 0));
  const solved = new Float64Array(places.length);
  return {
    at(across) {
      const place = placeOf(across);
      let variance = 1 + LOCAL.variance + JITTER;
      for (const [i, lower] of factor.entries()) {
        let rest = covariance(places[i], place);
        for (let j = 0; j < i; j++) rest -= lower[j] * solved[j];
        solved[i] = rest / lower[i];
        variance -= solved[i] ** 2;
      }
      return Math.max(variance, JITTER);
    },
    heldOut(folds) {
      // The covariance of a fold, given the other states, is the inverse of its block of the inverse matrix.
      const inverse = inverseOf(factor);
      return folds.flatMap((fold) =>
        inverseOf(factorise(fold.length, (i, j) => inverse[fold[i]][fold[j]])).map((row, at) => row[at]),
      );
    },
  };
}
