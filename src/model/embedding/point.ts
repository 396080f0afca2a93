import { type Matrix, zeros } from "../../rf/matrix.js";
import { addGram, backSubstitute, eliminate } from "../hermitian.js";

// The fit of S_p = N_p / D at one frequency. A column is [state][re, im]. Coefficients are [polynomial][term][re, im]:
// the measured parameters' N_p, then D, whose constant term is 1.

export interface PointProblem {
  /** One column per term: the products of the varactors' reflections. */
  readonly terms: readonly Float64Array[];
  /** [parameter][state][re, im] */
  readonly values: Float64Array;
  /** Per state, the factor on its error. */
  readonly weights: Float64Array;
  /** The cost of a coefficient of size 1. Of all solutions that fit alike, it picks the one of least norm. */
  readonly ridge: number;
}

export interface PointSolution {
  readonly coefficients: Float64Array;
  /** The column 1/D. */
  readonly inverse: Float64Array;
  /** N_p/D, laid out as `values`. */
  readonly fitted: Float64Array;
  /** The weighted sum of squared errors. */
  readonly squares: number;
  /** `squares` and the ridge's share. */
  readonly cost: number;
}

export function assess({ terms, values, weights, ridge }: PointProblem, coefficients: Float64Array): PointSolution {
  const size = 2 * weights.length;
  const parameters = values.length / size;
  const inverse = new Float64Array(size);
  addPolynomial(inverse, terms, coefficients, parameters);
  for (let at = 0; at < size; at += 2) {
    const norm = 1 / (inverse[at] ** 2 + inverse[at + 1] ** 2);
    inverse[at] *= norm;
    inverse[at + 1] *= -norm;
  }
  const fitted = new Float64Array(values.length);
  let squares = 0;
  for (let p = 0; p < parameters; p++) {
    const column = fitted.subarray(p * size, (p + 1) * size);
    addPolynomial(column, terms, coefficients, p);
    multiplyColumns(column, inverse, column);
    for (let at = 0; at < size; at++) squares += (weights[at >> 1] * (column[at] - values[p * size + at])) ** 2;
  }
  let norm = 0;
  for (let at = 0; at < coefficients.length; at++) norm += coefficients[at] ** 2;
  return { coefficients, inverse, fitted, squares, cost: squares + ridge * norm };
}

/** Solves N − S·D = 0, then again with rows weighted by 1/|D|. It needs no starting point, but noise biases it. */
export function solveLinearised(problem: PointProblem): PointSolution {
  const pass = (inverse: Float64Array): PointSolution =>
    assess(problem, solveSystem(problem, normalEquations(problem, { inverse, fitted: problem.values }, "mean")));
  return pass(pass(problem.terms[0]).inverse);
}

/** Gauss–Newton steps on the true error N/D − S. */
export function refine(problem: PointProblem, start: PointSolution, mostSteps: number): PointSolution {
  let best = start;
  for (let step = 0; step < mostSteps; step++) {
    const from = best;
    let trial = assess(problem, solveSystem(problem, normalEquations(problem, from, "constant")));
    for (let halving = 0; halving < 5 && !(trial.cost <= from.cost); halving++) {
      trial = assess(
        problem,
        trial.coefficients.map((value, at) => (value + from.coefficients[at]) / 2),
      );
    }
    if (trial.cost < from.cost) best = trial;
    if (!(trial.cost < 0.98 * from.cost)) break;
  }
  return best;
}

export interface NormalEquations {
  /** Unknowns: one numerator, D, then the extra ones. The numerator and D are eliminated. */
  readonly matrix: Matrix;
  /** The eliminated rows of each numerator. */
  readonly numerators: readonly Matrix[];
}

/**
 * The equations for new coefficients, linearised about a solution s: (N' − s·D')/D = S − s. Numerators meet only
 * through D, so each is eliminated in turn. The scale is fixed by D's constant term, or by its mean over the states,
 * which keeps the linearised solve from hiding the noise behind a small D. `extra` gives the weighted columns of
 * further unknowns for each parameter.
 */
export function normalEquations(
  { terms, values, weights, ridge }: PointProblem,
  about: Pick<PointSolution, "inverse" | "fitted">,
  scaleBy: "constant" | "mean",
  extra: readonly (readonly Float64Array[])[] = [],
): NormalEquations {
  const count = terms.length;
  const size = 2 * weights.length;
  const weighted = about.inverse.map((value, at) => value * weights[at >> 1]);
  const scratch = columnsOf(2 * count + 1, size);
  const [basis, products, [error]] = [0, 1, 2].map((part) => scratch.slice(part * count, (part + 1) * count));
  for (let t = 0; t < count; t++) multiplyColumns(terms[t], weighted, basis[t]);
  const matrix = zeros(2 * count + (extra[0]?.length ?? 0) + 1);
  const diagonal = 2 * (matrix.columns + 1);
  addGram(matrix, 0, basis);
  for (let i = 0; i < 2 * count; i++) matrix.data[i * diagonal] += ridge;
  const shared = matrix.data.slice(0, 2 * count * matrix.columns);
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
  else for (const column of [count, matrix.columns - 1]) matrix.data[2 * (count * matrix.columns + column)] += 1e12;
  eliminate(matrix, count, 2 * count);
  return { matrix, numerators };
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

function solveSystem({ terms }: PointProblem, { matrix, numerators }: NormalEquations): Float64Array {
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

/** into += Σ coefficient·term, for one polynomial. With `mask`, its derivative by the varactor of that bit. */
export function addPolynomial(
  into: Float64Array,
  terms: readonly Float64Array[],
  coefficients: Float64Array,
  polynomial: number,
  mask = 0,
): void {
  for (let t = 0; t < terms.length; t++) {
    if ((t & mask) !== mask) continue;
    const column = terms[t ^ mask];
    const re = coefficients[2 * (polynomial * terms.length + t)];
    const im = coefficients[2 * (polynomial * terms.length + t) + 1];
    for (let at = 0; at < into.length; at += 2) {
      into[at] += re * column[at] - im * column[at + 1];
      into[at + 1] += re * column[at + 1] + im * column[at];
    }
  }
}

export function multiplyColumns(a: Float64Array, b: Float64Array, into: Float64Array): void {
  for (let at = 0; at < into.length; at += 2) {
    const re = a[at] * b[at] - a[at + 1] * b[at + 1];
    into[at + 1] = a[at] * b[at + 1] + a[at + 1] * b[at];
    into[at] = re;
  }
}

/** Zeroed columns in one allocation. */
export function columnsOf(count: number, size: number): Float64Array[] {
  const buffer = new ArrayBuffer(8 * count * size);
  const columns: Float64Array[] = [];
  for (let column = 0; column < count; column++) columns.push(new Float64Array(buffer, 8 * column * size, size));
  return columns;
}
