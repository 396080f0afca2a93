import { blankRows } from "../../numerics/rows.js";
import { type Matrix, zeros } from "../../rf/matrix.js";
import { addGram, backSubstitute, eliminate } from "../hermitian.js";
import { multiplyColumns } from "./columns.js";
import { type NormalEquations, type PointProblem, type PointSolution, poleFloor } from "./point-problem.js";

/**
 * The equations for new coefficients, linearised about a solution s: (N' − s·D')/D = S − s. Numerators meet only
 * through D, so each is eliminated in turn. The scale is fixed by D's constant term, or by its mean over the states,
 * which keeps the linearised solve from hiding the noise behind a small D. `extra` gives the weighted columns of
 * further unknowns for each parameter. `damping` adds that much of |ΔD/D|² to the cost, for equations that only precondition.
 */
export function normalEquations(
  { terms, values, weights, ridge }: PointProblem,
  about: Pick<PointSolution, "inverse" | "fitted">,
  scaleBy: "constant" | "mean",
  extra: readonly (readonly Float64Array[])[] = [],
  damping = 0,
): NormalEquations {
  const count = terms.length;
  const size = 2 * weights.length;
  const weighted = about.inverse.map((value, at) => value * weights[at >> 1]);
  const scratch = blankRows(2 * count + 1, size).rows;
  const [basis, products, [error]] = [0, 1, 2].map((part) => scratch.slice(part * count, (part + 1) * count));
  for (let t = 0; t < count; t++) multiplyColumns(terms[t], weighted, basis[t]);
  const matrix = zeros(2 * count + (extra[0]?.length ?? 0) + 1);
  const diagonal = 2 * (matrix.columns + 1);
  addGram(matrix, 0, basis);
  for (let i = 0; i < 2 * count; i++) matrix.data[i * diagonal] += ridge;
  const shared = matrix.data.slice(0, 2 * count * matrix.columns);
  for (let row = 0; row < count && damping > 0; row++) {
    for (let at = 2 * row; at < 2 * count; at++) {
      matrix.data[count * diagonal + 2 * row * matrix.columns + at] += damping * shared[2 * row * matrix.columns + at];
    }
  }
  const numerators: Matrix[] = [];
  for (let from = 0; from < values.length; from += size) {
    for (let at = 0; at < size; at++) error[at] = -about.fitted[from + at];
    for (let t = 0; t < count; t++) multiplyColumns(basis[t], error, products[t]);
    for (let at = 0; at < size; at++) error[at] = weights[at >> 1] * (error[at] + values[from + at]);
    const columns = [...basis, ...products, ...(extra[from / size] ?? []), error];
    matrix.data.set(shared);
    addGram(matrix, 0, columns, count);
    eliminate(matrix, 0, count);
    numerators.push({ ...matrix, rows: count, data: matrix.data.slice(0, shared.length) });
  }
  if (scaleBy === "mean") addMeanCondition(matrix, basis, weights);
  else {
    addPoleConditions(matrix, basis, about.inverse, Math.sqrt(ridge) * poleFloor(count));
    // A heavy equation holds D's constant at 1.
    for (const column of [count, matrix.columns - 1]) matrix.data[2 * (count * matrix.columns + column)] += 1e12;
  }
  eliminate(matrix, count, 2 * count);
  return { matrix, numerators };
}

/** One more equation per state: factor/D' = 0, linearised. */
function addPoleConditions(
  matrix: Matrix,
  basis: readonly Float64Array[],
  inverse: Float64Array,
  factor: number,
): void {
  const count = basis.length;
  const scaled = inverse.map((value) => factor * value);
  const columns = blankRows(count, inverse.length).rows;
  for (let t = 0; t < count; t++) multiplyColumns(basis[t], scaled, columns[t]);
  const gram = zeros(count + 1);
  addGram(gram, 0, [...columns, basis[0].map((value) => 2 * factor * value)]);
  for (let row = 0; row < count; row++) {
    for (let at = 2 * row; at < 2 * gram.columns; at++) {
      const column = at < 2 * count ? 2 * count + at : at + 2 * (matrix.columns - gram.columns);
      matrix.data[2 * (count + row) * matrix.columns + column] += gram.data[2 * row * gram.columns + at];
    }
  }
}

/** One more equation: the mean of D'/D is 1. */
function addMeanCondition(matrix: Matrix, basis: readonly Float64Array[], weights: Float64Array): void {
  const means = basis.map((column) => {
    const mean = new Float64Array(2);
    for (let at = 0; at < column.length; at++) mean[at & 1] += column[at] / weights.length;
    return mean;
  });
  addGram(matrix, basis.length, [...means, Float64Array.of(1, 0)]);
}

/** The coefficients that solve equations with no extra unknowns. */
export function solveSystem({ terms }: PointProblem, { matrix, numerators }: NormalEquations): Float64Array {
  const count = terms.length;
  const x = new Float64Array(4 * count);
  const coefficients = new Float64Array(2 * count * (numerators.length + 1));
  backSubstitute(matrix, count, 2 * count, x);
  coefficients.set(x.subarray(2 * count), 2 * count * numerators.length);
  for (const [p, rows] of numerators.entries()) {
    backSubstitute(rows, 0, count, x);
    coefficients.set(x.subarray(0, 2 * count), 2 * count * p);
  }
  const norm = x[2 * count] ** 2 + x[2 * count + 1] ** 2;
  const [re, im] = [x[2 * count] / norm, -x[2 * count + 1] / norm];
  for (let at = 0; at < coefficients.length; at += 2) {
    const real = coefficients[at] * re - coefficients[at + 1] * im;
    coefficients[at + 1] = coefficients[at] * im + coefficients[at + 1] * re;
    coefficients[at] = real;
  }
  return coefficients;
}
