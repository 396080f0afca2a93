import { addRow, blankRows } from "./rows.js";

type Rows = readonly Float64Array[];

const LEAST_PIVOT = 1e-40;

/** The rows of the lower triangle L with L·Lᵀ equal to the matrix. */
export function factorise(size: number, entry: (row: number, column: number) => number): Float64Array[] {
  const { rows } = blankRows(size, size);
  for (const [i, row] of rows.entries()) {
    for (let j = 0; j <= i; j++) {
      const other = rows[j];
      let rest = entry(i, j);
      for (let at = 0; at < j; at++) rest -= row[at] * other[at];
      row[j] = i === j ? Math.sqrt(Math.max(rest, LEAST_PIVOT)) : rest / other[j];
    }
  }
  return rows;
}

/** Solves L·x = rows in place. */
export function forward(factor: readonly Float64Array[], rows: Rows): void {
  for (const [i, lower] of factor.entries()) {
    for (let j = 0; j < i; j++) addRow(rows[i], rows[j], -lower[j]);
    addRow(rows[i], rows[i], 1 / lower[i] - 1);
  }
}

/** Solves Lᵀ·x = rows in place. */
export function backward(factor: readonly Float64Array[], rows: Rows): void {
  for (let i = factor.length - 1; i >= 0; i--) {
    addRow(rows[i], rows[i], 1 / factor[i][i] - 1);
    for (let j = 0; j < i; j++) addRow(rows[j], rows[i], -factor[i][j]);
  }
}

/** The inverse of L·Lᵀ. */
export function inverseOf(factor: Rows): Rows {
  const rows = blankRows(factor.length, factor.length).rows.map((row, at) => row.fill(1, at, at + 1));
  forward(factor, rows);
  backward(factor, rows);
  return rows;
}

/** Solves L·Lᵀ·x = right. */
export function solveFactorised(factor: Rows, right: readonly number[]): number[] {
  const x = [...right];
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) x[i] -= factor[i][j] * x[j];
    x[i] /= factor[i][i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    x[i] /= factor[i][i];
    for (let j = 0; j < i; j++) x[j] -= factor[i][j] * x[i];
  }
  return x;
}

/** False if the matrix was not positive definite, so that its factor means nothing. */
export function isPositive(factor: Rows): boolean {
  return factor.every((row, at) => row[at] > Math.sqrt(LEAST_PIVOT) && row[at] < Infinity);
}
