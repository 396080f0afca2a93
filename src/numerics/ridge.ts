import { blankRows } from "./rows.js";

// Complex linear least squares with a ridge, by modified Gram–Schmidt (Björck, 1967). A column holds its values as
// [row][re, im], followed by one more row for each column, in which the ridge stands.

export interface Ridge {
  /**
   * Takes out of `errors` what the columns can explain. Its last rows must be zero, and then hold the cost of each
   * column's share: the square root of its ridge times the step that cancels that share.
   */
  project(errors: Float64Array): void;
  /** The steps, from errors that have been projected. */
  steps(errors: Float64Array): Float64Array;
}

/** Zeroed columns of so many complex `rows`, with room for the ridge. */
export function blankColumns(count: number, rows: number): Float64Array[] {
  return blankRows(count, 2 * (rows + count)).rows;
}

/** Factorises the `columns` in place. Every one of the `ridges` must be positive. */
export function withRidge(columns: readonly Float64Array[], ridges: readonly number[]): Ridge {
  const first = columns[0].length - 2 * columns.length;
  const removeFirst = (count: number, from: Float64Array): void => {
    for (let at = 0; at < count; at++) removeAlong(columns[at], from, first + 2 * at + 2);
  };
  for (const [at, column] of columns.entries()) {
    column[first + 2 * at] = Math.sqrt(ridges[at]);
    removeFirst(at, column);
    let squares = 0;
    for (let row = 0; row < column.length; row++) squares += column[row] * column[row];
    const scale = 1 / Math.sqrt(squares);
    for (let row = 0; row < column.length; row++) column[row] *= scale;
  }
  return {
    project: (errors) => removeFirst(columns.length, errors),
    steps: (errors) => errors.slice(first).map((cost, at) => cost / Math.sqrt(ridges[at >> 1])),
  };
}

/** Subtracts the component along a `unit` vector, which is zero from `end` on. */
function removeAlong(unit: Float64Array, from: Float64Array, end: number): void {
  let re = 0;
  let im = 0;
  for (let at = 0; at < end; at += 2) {
    re += unit[at] * from[at] + unit[at + 1] * from[at + 1];
    im += unit[at] * from[at + 1] - unit[at + 1] * from[at];
  }
  for (let at = 0; at < end; at += 2) {
    const a = unit[at];
    const b = unit[at + 1];
    from[at] -= re * a - im * b;
    from[at + 1] -= re * b + im * a;
  }
}
