import { blankRows } from "../numerics/rows.js";

/** What some rows of a complex linear least-squares problem tell about others. Rows are [index][re, im]. */
export interface Leverage {
  /** Counts a row as measured. */
  add(row: Float64Array): void;
  /** The variance of the prediction for a row, in units of the noise's. */
  of(row: Float64Array): number;
}

/** Keeps (RᴴR + ridge)⁻¹ as LLᴴ and updates L by Potter's formula, which stays positive under rounding. */
export function createLeverage(size: number, ridge: number): Leverage {
  const [projected, direction, ...factor] = blankRows(size + 2, 2 * size).rows;
  for (let column = 0; column < size; column++) factor[column][2 * column] = 1 / Math.sqrt(ridge);
  const of = (row: Float64Array): number => {
    let total = 0;
    for (let column = 0; column < size; column++) {
      const values = factor[column];
      let re = 0;
      let im = 0;
      for (let at = 0; at < row.length; at += 2) {
        re += row[at] * values[at] - row[at + 1] * values[at + 1];
        im += row[at] * values[at + 1] + row[at + 1] * values[at];
      }
      projected[2 * column] = re;
      projected[2 * column + 1] = im;
      total += re * re + im * im;
    }
    return total;
  };
  const add = (row: Float64Array): void => {
    const spread = 1 + of(row);
    const gain = -1 / (spread + Math.sqrt(spread));
    direction.fill(0);
    for (let at = 0; at < size; at++) addScaled(direction, factor[at], projected[2 * at], -projected[2 * at + 1]);
    for (let at = 0; at < size; at++)
      addScaled(factor[at], direction, gain * projected[2 * at], gain * projected[2 * at + 1]);
  };
  return { add, of };
}

function addScaled(target: Float64Array, source: Float64Array, re: number, im: number): void {
  for (let at = 0; at < target.length; at += 2) {
    target[at] += re * source[at] - im * source[at + 1];
    target[at + 1] += re * source[at + 1] + im * source[at];
  }
}

/** The 2^k products of k complex values, in the order of a model's terms. */
export function multilinearTerms(values: ArrayLike<number>): Float64Array {
  const terms = new Float64Array(2 * 2 ** (values.length / 2));
  terms[0] = 1;
  for (let at = values.length - 2, filled = 2; at >= 0; at -= 2, filled *= 2) {
    addScaled(terms.subarray(filled, 2 * filled), terms, values[at], values[at + 1]);
  }
  return terms;
}

/** The terms of a state in a neutral basis: each varactor's place in its range, spread over −1 to 1. */
export function neutralTerms(fractions: readonly number[]): Float64Array {
  return multilinearTerms(fractions.flatMap((fraction) => [2 * fraction - 1, 0]));
}
