import {
  add,
  type Complex,
  conjugate,
  divide,
  magnitude,
  multiply,
  ONE,
  scale,
  squareRoot,
  subtract,
} from "../../complex.js";
import { determinant, difference, divideRight, entry, type Matrix, matrixOf, sum } from "../../matrix.js";

// Between two lines of one fixture, M_i·M_j⁻¹ = A·diag(λ, 1/λ)·A⁻¹, where A is the transfer matrix of the half at port 1
// and λ is the transmission of the length by which they differ (Engen and Hoer, 1979). So M_i·M_j⁻¹ − M_j·M_i⁻¹ is
// (λ − 1/λ)·A·diag(1, −1)·A⁻¹ for every pair. Their sum, each weighted by the conjugate of its own factor, is the
// least-squares estimate of that one matrix, and needs no lengths.

/** What lines tell about a half: its transfer matrix is a multiple of [[1, outer], [ratio, 1]]·diag(−det S, 1). */
export interface Columns {
  /** Its S11. */
  readonly outer: Complex;
  /** Its S22 over its det S. */
  readonly ratio: Complex;
}

export interface FromLines extends Columns {
  /** |sin| of the phase between the two lines that differ best, for lines without loss. */
  readonly strength: number;
}

/**
 * The half at port 1, from the transfer matrices of the thru and the lines at one frequency. Of the two solutions, this
 * is the one with the smaller reflections, and `swapped` gives the other.
 */
export function columnsFrom(standards: readonly Matrix[]): FromLines {
  const pairs = standards.flatMap((one, at) =>
    standards.slice(at + 1).map((other) => traceless(difference(divideRight(one, other), divideRight(other, one)))),
  );
  const strengthOf = (pair: Matrix): number => Math.sqrt(magnitude(determinant(pair))) / 2;
  const best = pairs.reduce((a, b) => (strengthOf(b) > strengthOf(a) ? b : a));
  const total = pairs
    .map((pair) => {
      const weight = conjugate(traceOfProduct(pair, best));
      return matrixOf(2, 2, (row, column) => multiply(weight, entry(pair, row, column)));
    })
    .reduce(sum);
  // The eigenvalues of [[p, q], [r, −p]] are ±√(p² + q·r).
  const [p, q, r] = [entry(total, 0, 0), entry(total, 0, 1), entry(total, 1, 0)];
  const root = squareRoot(add(multiply(p, p), multiply(q, r)));
  const larger = add(p, scale(root, multiply(root, conjugate(p))[0] < 0 ? -1 : 1));
  return { outer: divide(scale(q, -1), larger), ratio: divide(r, larger), strength: strengthOf(best) };
}

export function swapped<T extends Columns>(columns: T): T {
  return { ...columns, outer: divide(ONE, columns.ratio), ratio: divide(ONE, columns.outer) };
}

function traceless(matrix: Matrix): Matrix {
  const half = scale(subtract(entry(matrix, 0, 0), entry(matrix, 1, 1)), 0.5);
  return matrixOf(2, 2, (row, column) => (row === column ? scale(half, 1 - 2 * row) : entry(matrix, row, column)));
}

function traceOfProduct(a: Matrix, b: Matrix): Complex {
  return [0, 1, 2, 3].map((at) => multiply(entry(a, at >> 1, at & 1), entry(b, at & 1, at >> 1))).reduce(add);
}
