import type { Complex } from "./complex.js";

/** A dense complex matrix: row by row, real and imaginary parts interleaved. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

export function zeros(rows: number, columns = rows): Matrix {
  return { rows, columns, data: new Float64Array(2 * rows * columns) };
}

export function entry(matrix: Matrix, row: number, column: number): Complex {
  const at = 2 * (row * matrix.columns + column);
  return [matrix.data[at], matrix.data[at + 1]];
}

export function matrixOf(rows: number, columns: number, value: (row: number, column: number) => Complex): Matrix {
  const matrix = zeros(rows, columns);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const z = value(row, column);
      matrix.data[at++] = z[0];
      matrix.data[at++] = z[1];
    }
  }
  return matrix;
}

export function diagonal(values: readonly Complex[]): Matrix {
  return matrixOf(values.length, values.length, (row, column) => (row === column ? values[row] : [0, 0]));
}

export function identity(size: number): Matrix {
  return matrixOf(size, size, (row, column) => [row === column ? 1 : 0, 0]);
}

export function submatrix(matrix: Matrix, rows: readonly number[], columns: readonly number[]): Matrix {
  return matrixOf(rows.length, columns.length, (row, column) => entry(matrix, rows[row], columns[column]));
}

export function transpose(matrix: Matrix): Matrix {
  return matrixOf(matrix.columns, matrix.rows, (row, column) => entry(matrix, column, row));
}

export function sum(a: Matrix, b: Matrix): Matrix {
  return { ...a, data: a.data.map((value, at) => value + b.data[at]) };
}

export function difference(a: Matrix, b: Matrix): Matrix {
  return { ...a, data: a.data.map((value, at) => value - b.data[at]) };
}

export function product(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, b.columns);
  for (let row = 0; row < a.rows; row++) {
    for (let inner = 0; inner < a.columns; inner++) {
      const at = 2 * (row * a.columns + inner);
      addRow(result.data, 2 * row * b.columns, b.data, 2 * inner * b.columns, b.columns, a.data[at], a.data[at + 1]);
    }
  }
  return result;
}

/** X such that A·X = B. A singular A gives values that are not finite. */
export function solve(a: Matrix, b: Matrix): Matrix {
  return solveInPlace({ ...a, data: a.data.slice() }, { ...b, data: b.data.slice() });
}

/** The same, where A may be spoilt and B becomes X. */
export function solveInPlace({ rows: size, data: upper }: Matrix, b: Matrix): Matrix {
  const x = b.data;
  const width = 2 * b.columns;
  eliminate(upper, size, x, b.columns);
  for (let row = size - 1; row >= 0; row--) {
    for (let later = row + 1; later < size; later++) {
      const at = 2 * (row * size + later);
      addRow(x, row * width, x, later * width, b.columns, -upper[at], -upper[at + 1]);
    }
    const re = upper[2 * row * (size + 1)];
    const im = upper[2 * row * (size + 1) + 1];
    const norm = re * re + im * im;
    for (let at = row * width; at < (row + 1) * width; at += 2) {
      const real = (x[at] * re + x[at + 1] * im) / norm;
      x[at + 1] = (x[at + 1] * re - x[at] * im) / norm;
      x[at] = real;
    }
  }
  return b;
}

/** B·A⁻¹ */
export function divideRight(b: Matrix, a: Matrix): Matrix {
  return transpose(solve(transpose(a), transpose(b)));
}

export function inverse(matrix: Matrix): Matrix {
  return solve(matrix, identity(matrix.rows));
}

/** Working memory for `minor`. It runs tens of thousands of times per model, so it must not allocate each time. */
let scratch = new Float64Array(0);

/** The determinant of some rows and as many columns. */
export function minor(matrix: Matrix, rows: readonly number[], columns: readonly number[]): Complex {
  const size = rows.length;
  if (scratch.length < 2 * size * size) scratch = new Float64Array(2 * size * size);
  const upper = scratch;
  for (let row = 0, to = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      const from = 2 * (rows[row] * matrix.columns + columns[column]);
      upper[to++] = matrix.data[from];
      upper[to++] = matrix.data[from + 1];
    }
  }
  let re = eliminate(upper, size, upper, 0);
  let im = 0;
  for (let at = 0; at < 2 * size * size; at += 2 * (size + 1)) {
    const real = re * upper[at] - im * upper[at + 1];
    im = re * upper[at + 1] + im * upper[at];
    re = real;
  }
  return [re, im];
}

export function determinant(matrix: Matrix): Complex {
  const all = [...Array(matrix.rows).keys()];
  return minor(matrix, all, all);
}

/** Gaussian elimination in place, with partial pivoting. Returns the sign of the row permutation. */
function eliminate(a: Float64Array, size: number, b: Float64Array, columns: number): number {
  let sign = 1;
  for (let step = 0; step < size; step++) {
    let pivot = step;
    let norm = 0;
    for (let row = step; row < size; row++) {
      const at = 2 * (row * size + step);
      const candidate = a[at] * a[at] + a[at + 1] * a[at + 1];
      if (candidate > norm) {
        norm = candidate;
        pivot = row;
      }
    }
    if (norm === 0) continue;
    if (pivot !== step) {
      swapRows(a, 2 * size, step, pivot);
      swapRows(b, 2 * columns, step, pivot);
      sign = -sign;
    }
    const top = 2 * step * (size + 1);
    for (let row = step + 1; row < size; row++) {
      const at = 2 * (row * size + step);
      if (a[at] === 0 && a[at + 1] === 0) continue;
      const re = -(a[at] * a[top] + a[at + 1] * a[top + 1]) / norm;
      const im = -(a[at + 1] * a[top] - a[at] * a[top + 1]) / norm;
      addRow(a, at, a, top, size - step, re, im);
      addRow(b, 2 * row * columns, b, 2 * step * columns, columns, re, im);
    }
  }
  return sign;
}

/** target[to…] += (re + j·im) · source[from…], over `count` complex values. */
function addRow(
  target: Float64Array,
  to: number,
  source: Float64Array,
  from: number,
  count: number,
  re: number,
  im: number,
): void {
  for (let offset = 0; offset < 2 * count; offset += 2) {
    const a = source[from + offset];
    const b = source[from + offset + 1];
    target[to + offset] += re * a - im * b;
    target[to + offset + 1] += re * b + im * a;
  }
}

function swapRows(data: Float64Array, width: number, first: number, second: number): void {
  for (let offset = 0; offset < width; offset++) {
    const kept = data[first * width + offset];
    data[first * width + offset] = data[second * width + offset];
    data[second * width + offset] = kept;
  }
}
