import type { Matrix } from "../rf/matrix.js";

// Normal equations of complex least squares. Only the upper triangle of a matrix is kept, and its last column is the
// right-hand side. Vectors are [index][re, im].

/** matrix[row][column] += Σ conj(a)·b */
export function addDot({ data, columns }: Matrix, row: number, column: number, a: Float64Array, b: Float64Array): void {
  let re = 0;
  let im = 0;
  for (let at = 0; at < a.length; at += 2) {
    re += a[at] * b[at] + a[at + 1] * b[at + 1];
    im += a[at] * b[at + 1] - a[at + 1] * b[at];
  }
  data[2 * (row * columns + column)] += re;
  data[2 * (row * columns + column) + 1] += im;
}

/** Eliminates the unknowns from `from` up to `to` in place, which leaves their Schur complement in the later rows. */
export function eliminate({ data, columns }: Matrix, from: number, to: number): void {
  const width = 2 * columns;
  for (let step = from; step < to; step++) {
    const top = step * width;
    // An unknown that rounding has left without a positive pivot stays at zero.
    if (!(data[top + 2 * step] > 0)) data[top + 2 * step] = Number.POSITIVE_INFINITY;
    const inverse = 1 / data[top + 2 * step];
    for (let row = step + 1; row < columns; row++) {
      const re = data[top + 2 * row] * inverse;
      const im = -data[top + 2 * row + 1] * inverse;
      const shift = (row - step) * width;
      for (let at = top + 2 * row; at < top + width; at += 2) {
        data[at + shift] -= re * data[at] - im * data[at + 1];
        data[at + shift + 1] -= re * data[at + 1] + im * data[at];
      }
    }
  }
}

/** Solves the eliminated rows from `from` up to `to` into `x`, whose later unknowns are known. */
export function backSubstitute({ data, columns }: Matrix, from: number, to: number, x: Float64Array): void {
  const last = 2 * (columns - 1);
  for (let row = to - 1; row >= from; row--) {
    const top = 2 * row * columns;
    let re = data[top + last];
    let im = data[top + last + 1];
    for (let at = 2 * (row + 1); at < last; at += 2) {
      re -= data[top + at] * x[at] - data[top + at + 1] * x[at + 1];
      im -= data[top + at] * x[at + 1] + data[top + at + 1] * x[at];
    }
    x[2 * row] = re / data[top + 2 * row];
    x[2 * row + 1] = im / data[top + 2 * row];
  }
}
