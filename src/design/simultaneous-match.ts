import { add, type Complex, conjugate, divide, multiply, ONE, power, scale, subtract } from "../rf/complex.js";
import { determinant, entry, inverse, type Matrix, matrixOf, solve } from "../rf/matrix.js";

export interface Match {
  /** Z_R: the source impedance at each port, in Ω. */
  readonly references: readonly Complex[];
  /** The power-wave S-matrix in those references. Its diagonal is zero. */
  readonly s: Matrix;
}

/** The largest |S_nn|² that counts as zero. */
const EXACT = 1e-14;

/**
 * The simultaneous conjugate match of an impedance matrix, which every strictly passive one has. It is the minimum
 * of |det(Z + Z_R)|² / Π Re Z_R, whose gradient is the diagonal of S; damped Newton steps reach it from any start.
 */
export function simultaneousMatch(z: Matrix, start?: readonly Complex[], tolerance = EXACT): Match | undefined {
  let references = start ?? Array.from({ length: z.rows }, (_, n) => conjugate(entry(z, n, n)));
  for (let iteration = 0; iteration < 200; iteration++) {
    const s = inReferences(z, references);
    const worst = Math.max(...references.map((_, n) => power(entry(s, n, n))));
    if (!Number.isFinite(worst)) return undefined;
    // Rounding can keep data that are all but lossless from ever meeting the tolerance.
    if (worst <= (iteration < 50 ? tolerance : 1e-6)) return { references, s };
    const next = descend(z, references, newtonStep(s));
    if (!next) return undefined;
    references = next;
  }
  return undefined;
}

/** Impedances in series with the ports of a Z-matrix, or admittances across those of a Y-matrix. */
export function plusDiagonal(z: Matrix, loads: readonly Complex[]): Matrix {
  const data = z.data.slice();
  for (let n = 0; n < loads.length; n++) {
    data[2 * n * (z.rows + 1)] += loads[n][0];
    data[2 * n * (z.rows + 1) + 1] += loads[n][1];
  }
  return { rows: z.rows, columns: z.rows, data };
}

/** S = 1 − 2·√R·(Z + Z_R)⁻¹·√R with R = Re Z_R: `zToS` in one inversion, for this innermost loop. */
function inReferences(z: Matrix, references: readonly Complex[]): Matrix {
  const s = inverse(plusDiagonal(z, references));
  for (let m = 0, at = 0; m < z.rows; m++) {
    for (let n = 0; n < z.rows; n++, at += 2) {
      const factor = -2 * Math.sqrt(references[m][0] * references[n][0]);
      s.data[at] = s.data[at] * factor + (m === n ? 1 : 0);
      s.data[at + 1] *= factor;
    }
  }
  return s;
}

/** The source reflections γ for which γ_n* = S_nn + Σ_m≠n S_nm·S_mn·γ_m, solved in real and imaginary parts. */
function newtonStep(s: Matrix): Complex[] {
  const size = 2 * s.rows;
  const system = matrixOf(size, size, (row, column) => {
    const [n, m] = [row >> 1, column >> 1];
    if (n === m) return [row !== column ? 0 : row % 2 === 0 ? 1 : -1, 0];
    const [re, im] = multiply(entry(s, n, m), entry(s, m, n));
    return [row % 2 === column % 2 ? -re : row % 2 === 0 ? im : -im, 0];
  });
  const reflections = matrixOf(size, 1, (row) => [entry(s, row >> 1, row >> 1)[row % 2], 0]);
  const { data } = solve(system, reflections);
  return Array.from({ length: s.rows }, (_, n) => [data[4 * n], data[4 * n + 2]]);
}

function descend(z: Matrix, references: readonly Complex[], step: readonly Complex[]): Complex[] | undefined {
  const longest = Math.sqrt(Math.max(...step.map(power)));
  const moved = (length: number): Complex[] =>
    references.map((reference, n) => {
      const gamma = scale(step[n], length);
      return divide(add(reference, multiply(gamma, conjugate(reference))), subtract(ONE, gamma));
    });
  if (longest < 0.05) return moved(1);
  const before = mismatch(z, references);
  for (let length = Math.min(1, 0.8 / longest); length * longest > 1e-6; length /= 2) {
    const next = moved(length);
    if (mismatch(z, next) < before) return next;
  }
  return undefined;
}

function mismatch(z: Matrix, references: readonly Complex[]): number {
  return references.reduce((total, [ohms]) => total / ohms, power(determinant(plusDiagonal(z, references))));
}
