import { Matrix as RealMatrix, SingularValueDecomposition } from "ml-matrix";
import { magnitude, subtract } from "../rf/complex.js";
import { entry, type Matrix } from "../rf/matrix.js";

/** The largest singular value of S: above 1, some excitation comes back with more power than it brought. */
export function largestGain(s: Matrix): number {
  // [Re −Im; Im Re] has the singular values of S, each twice.
  const real = new RealMatrix(2 * s.rows, 2 * s.rows);
  for (let m = 0; m < s.rows; m++) {
    for (let n = 0; n < s.rows; n++) {
      const [re, im] = entry(s, m, n);
      real.setSubMatrix(
        [
          [re, -im],
          [im, re],
        ],
        2 * m,
        2 * n,
      );
    }
  }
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
