import type { Matrix } from "../rf/matrix.js";

// Normal equations of complex least squares. Only the upper triangle of a matrix is kept, and its last column is the
// right-hand side. Vectors are [index][re, im].

/**
 * matrix[first + i][first + j] += Σ conj(column i)·(column j), for j from `fromColumn` on. Two rows and two columns at
 * a time, which halves the loads; most of a fit's time is spent here.
 */
export function addGram(matrix: Matrix, first: number, columns: readonly Float64Array[], fromColumn = 0): void {
  const { data } = matrix;
  const width = 2 * matrix.columns;
  const last = columns.length - 1;
  for (let i = 0; i <= last; i += 2) {
    const a = columns[i];
    const b = columns[Math.min(i + 1, last)];
    for (let j = Math.max(i, fromColumn); j <= last; j += 2) {
      const c = columns[j];
      const d = columns[Math.min(j + 1, last)];
      let acRe = 0,
        acIm = 0,
        adRe = 0,
        adIm = 0,
        bcRe = 0,
        bcIm = 0,
        bdRe = 0,
        bdIm = 0;
      for (let at = 0; at < a.length; at += 2) {
        const aRe = a[at],
          aIm = a[at + 1],
          bRe = b[at],
          bIm = b[at + 1];
        const cRe = c[at],
          cIm = c[at + 1],
          dRe = d[at],
          dIm = d[at + 1];
        acRe += aRe * cRe + aIm * cIm;
        acIm += aRe * cIm - aIm * cRe;
        adRe += aRe * dRe + aIm * dIm;
        adIm += aRe * dIm - aIm * dRe;
        bcRe += bRe * cRe + bIm * cIm;
        bcIm += bRe * cIm - bIm * cRe;
        bdRe += bRe * dRe + bIm * dIm;
        bdIm += bRe * dIm - bIm * dRe;
      }
      const at = (first + i) * width + 2 * (first + j);
      addAt(data, at, acRe, acIm);
      if (j < last) addAt(data, at + 2, adRe, adIm);
      if (i < j) addAt(data, at + width, bcRe, bcIm);
      if (j < last) addAt(data, at + width + 2, bdRe, bdIm);
    }
  }
}

function addAt(data: Float64Array, at: number, re: number, im: number): void {
  data[at] += re;
  data[at + 1] += im;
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

/** Solves the eliminated rows from `from` up to `to`. `x` holds their right-hand sides, and then the later unknowns. */
export function backward({ data, columns }: Matrix, from: number, to: number, x: Float64Array): void {
  for (let row = to - 1; row >= from; row--) {
    const top = 2 * row * columns;
    let re = x[2 * row];
    let im = x[2 * row + 1];
    for (let at = 2 * (row + 1); at < x.length; at += 2) {
      re -= data[top + at] * x[at] - data[top + at + 1] * x[at + 1];
      im -= data[top + at] * x[at + 1] + data[top + at + 1] * x[at];
    }
    x[2 * row] = re / data[top + 2 * row];
    x[2 * row + 1] = im / data[top + 2 * row];
  }
}

/** The same, with the right-hand sides that the matrix holds in its last column. */
export function backSubstitute(matrix: Matrix, from: number, to: number, x: Float64Array): void {
  for (let row = from; row < to; row++) {
    const end = 2 * (row + 1) * matrix.columns;
    x.set(matrix.data.subarray(end - 2, end), 2 * row);
  }
  backward(matrix, from, to, x);
}
