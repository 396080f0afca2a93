import { SingularValueDecomposition } from "ml-matrix";
import { magnitude, subtract } from "../rf/complex.js";
import { entry, type Matrix } from "../rf/matrix.js";

/** The largest singular value of S: above 1, some excitation comes back with more power than it brought. */
export function largestGain(s: Matrix): number {
  // [Re −Im; Im Re] has the singular values of S, each twice.
  const rows = Array.from({ length: s.rows }, (_, m) => Array.from({ length: s.rows }, (_, n) => entry(s, m, n)));
  const real = rows.flatMap((row) => [row.flatMap(([re, im]) => [re, -im]), row.flatMap(([re, im]) => [im, re])]);
  const vectors = { computeLeftSingularVectors: false, computeRightSingularVectors: false };
  return new SingularValueDecomposition(real, vectors).norm2;
}

/** The largest |S_mn − S_nm|. */
export function asymmetry(s: Matrix): number {
  let worst = 0;
  for (let m = 0; m < s.rows; m++) {
    for (let n = 0; n < m; n++) worst = Math.max(worst, magnitude(subtract(entry(s, m, n), entry(s, n, m))));
  }
  return worst;
}
