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
import { determinant, difference, divideRight, entry, type Matrix, matrixOf, solve, sum } from "../../matrix.js";
import { transferOf, turned, twoPort } from "./halves.js";

// Between two lines of one fixture, M_i·M_j⁻¹ = A·diag(λ, 1/λ)·A⁻¹, where A is the transfer matrix of the half at port 1
// and λ is the transmission of the length by which they differ (Engen and Hoer, 1979). So M_i·M_j⁻¹ − M_j·M_i⁻¹ is
// (λ − 1/λ)·A·diag(1, −1)·A⁻¹ for every pair. Their sum, each weighted by the conjugate of its own factor, is the
// least-squares estimate of that one matrix, and needs no lengths.

/** What lines tell about a half: its transfer matrix is a multiple of [[1, outer], [ratio, 1]]·diag(−det S, 1). */
interface Columns {
  /** Its S11. */
  readonly outer: Complex;
  /** Its S22 over its det S. */
  readonly ratio: Complex;
}

/** What the thru and the lines give at one frequency. */
export interface FromLines {
  /** Of the half at each port. */
  readonly columns: readonly Columns[];
  /** The thru's transfer matrix without those columns. It is diagonal. */
  readonly middle: Matrix;
  /** Of each line, beyond the thru. */
  readonly transmissions: readonly Complex[];
  /** |sin| of the phase between the two lines that differ best, for lines without loss. */
  readonly strength: number;
}

/** From the S-matrices of the thru and then the lines. */
export function fromLines(standards: readonly Matrix[]): FromLines {
  const transfers = standards.map(transferOf);
  const [one, two] = [transfers, standards.map((s) => transferOf(turned(s)))].map(columnsFrom);
  const middleOf = ([left, { outer, ratio }]: readonly Columns[]): Matrix =>
    divideRight(solve(basisOf(left), transfers[0]), twoPort(ONE, scale(ratio, -1), scale(outer, -1), ONE));
  // Each port has two solutions, and the thru tells which belong together.
  const first = middleOf([one, two]);
  const [along, across] = [0, 1].map((column) =>
    magnitude(multiply(entry(first, 0, column), entry(first, 1, 1 - column))),
  );
  const [some, other] =
    along > across
      ? [
          [one, two],
          [swapped(one), swapped(two)],
        ]
      : [
          [one, swapped(two)],
          [swapped(one), two],
        ];
  // The wrong pair turns each half's inner reflection into its reciprocal. A real one is below 1, also in a raw analyser.
  const innerProduct = (columns: readonly Columns[]): number => {
    const middle = middleOf(columns);
    return magnitude(
      multiply(multiply(columns[0].ratio, columns[1].ratio), divide(entry(middle, 0, 0), entry(middle, 1, 1))),
    );
  };
  const columns = innerProduct(some) < 1 ? some : other;
  const [thru, ...lines] = transfers.map((transfer) => solve(basisOf(columns[0]), transfer));
  const transmissions = lines.map((line) => entry(divideRight(line, thru), 0, 0));
  return { columns, middle: middleOf(columns), transmissions, strength: one.strength };
}

function basisOf({ outer, ratio }: Columns): Matrix {
  return twoPort(ONE, outer, ratio, ONE);
}

/** One of the two solutions for the half at port 1, from the standards' transfer matrices. `swapped` gives the other. */
function columnsFrom(standards: readonly Matrix[]): Columns & { strength: number } {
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

function swapped({ outer, ratio }: Columns): Columns {
  return { outer: divide(ONE, ratio), ratio: divide(ONE, outer) };
}

function traceless(matrix: Matrix): Matrix {
  const half = scale(subtract(entry(matrix, 0, 0), entry(matrix, 1, 1)), 0.5);
  return matrixOf(2, 2, (row, column) => (row === column ? scale(half, 1 - 2 * row) : entry(matrix, row, column)));
}

function traceOfProduct(a: Matrix, b: Matrix): Complex {
  return [0, 1, 2, 3].map((at) => multiply(entry(a, at >> 1, at & 1), entry(b, at & 1, at >> 1))).reduce(add);
}
