import { dot } from "../../numerics/dot.js";
import { blankColumns, withRidge } from "../../numerics/ridge.js";
import { blankRows } from "../../numerics/rows.js";
import { multiply, power } from "../../rf/complex.js";
import {
  determinant,
  difference,
  divideRight,
  entry,
  identity,
  type Matrix,
  matrixOf,
  product,
  solve,
  submatrix,
  sum,
  zeros,
} from "../../rf/matrix.js";
import { withLoad } from "../nominal.js";
import { less } from "./response.js";
import { incidentWaves, terminated } from "./terminate.js";

// Two things are not parts of the circuit, and are solved for at each frequency by themselves: the antenna, where it
// was on, and a small correction to the S-matrix of the fixed network, which stands for whatever the circuit lacks.
// Both are symmetric matrices, since the board is reciprocal. If u_i holds the waves that fall on a network's ports
// while outer port i is driven, a change δ of that network changes the measured S_ij by u_iᵀ·δ·u_j.

/** The measurements at one frequency: every S-parameter of the first `ports` ports, at 50 Ω. */
export interface Point {
  readonly ports: number;
  /** [state][element][re, im]: the reflection of each tunable element. */
  readonly reflections: Float64Array;
  /** [parameter][state][re, im] */
  readonly values: Float64Array;
}

/** The antenna is all but free: this only keeps its equations solvable where the board hides it. */
const ANTENNA_RIDGE = 1e-6;
/** After a step smaller than this, what the linearisation leaves out is below −70 dB. */
const SETTLED = 0.005;
const MOST_ROUNDS = 5;

/** The antenna that best explains the measurements. Each state gives it in closed form, and counts as far as it passes power. */
function solveAntenna(fixed: Matrix, outer: number, point: Point): Matrix {
  const { ports, reflections, values } = point;
  const [radio, far] = [range(0, ports), range(ports, outer)];
  const states = values.length / (2 * ports ** 2);
  const open = terminated(fixed, outer, reflections, states);
  let [total, weights] = [zeros(far.length), Number.MIN_VALUE];
  for (let state = 0; state < states; state++) {
    const s = matrixOfState(open, outer, state);
    const excess = difference(matrixOfState(values, ports, state), submatrix(s, radio, radio));
    const [back, forth] = [submatrix(s, radio, far), submatrix(s, far, radio)];
    // excess = back·Γ·(1 − S_far·Γ)⁻¹·forth
    const seen = divideRight(excess, forth);
    const factor = sum(back, product(seen, submatrix(s, far, far)));
    const weight = power(multiply(determinant(factor), determinant(forth))) ** (1 / far.length);
    const antenna = solve(factor, seen);
    if (!antenna.data.every(Number.isFinite)) continue;
    total = sum(total, { ...antenna, data: antenna.data.map((value) => weight * value) });
    weights += weight;
  }
  return { ...total, data: total.data.map((value) => value / weights) };
}

/** The free terms of one frequency, solved. */
export interface SolvedPoint {
  /** The fixed network with its correction, and with the antenna on it. */
  readonly network: Matrix;
  readonly antenna: Matrix | undefined;
  /** The free entries of the correction. */
  readonly terms: Float64Array;
  /** The errors that the free terms cannot take away, followed by the cost of what they take. */
  readonly errors: Float64Array;
  /** The same errors for slightly different elements and, if it is given, a slightly different fixed network. */
  errorsFor(reflections: Float64Array, fixed?: Matrix, zeroed?: Float64Array): Float64Array;
}

/**
 * Solves by Gauss–Newton steps. `stiffness` weighs against a correction of the fixed network: it is the variance of the
 * measurements over that of the circuit's own error. Infinity allows none, so that only an antenna is free.
 */
export function solveFreeTerms(fixed: Matrix, outer: number, point: Point, stiffness: number): SolvedPoint {
  const { ports, values } = point;
  const states = values.length / (2 * ports ** 2);
  let antenna = ports < outer ? solveAntenna(fixed, outer, point) : undefined;
  const size = fixed.rows - (antenna?.rows ?? 0);
  const corrections = Number.isFinite(stiffness) ? pairIndex(size, 0) : 0;
  let terms: Float64Array = new Float64Array(2 * (corrections + pairIndex(antenna?.rows ?? 0, 0)));
  const networkOf = (bare: Matrix, load: Matrix | undefined, free: Float64Array): Matrix => {
    const loaded = withLoad(bare, ports, load);
    return corrections > 0 ? sum(loaded, symmetricOf(free, 0, size)) : loaded;
  };
  for (let round = 1; ; round++) {
    const [load, present] = [antenna, terms];
    const network = networkOf(fixed, load, present);
    const { columns, ridges } = linearise(fixed, network, load, point, stiffness);
    // With the present correction taken out, the errors are linear in the whole correction.
    const offset = round > 1 ? withTerms(values, columns, present) : values;
    const ridge = withRidge(columns, ridges);
    const errorsOf = (
      loaded: Matrix,
      loads: Float64Array,
      into: Float64Array = new Float64Array(columns[0].length),
    ) => {
      ridge.project(less(terminated(loaded, ports, loads, states, into), offset));
      return into;
    };
    const errors = errorsOf(network, point.reflections);
    terms = ridge.steps(errors);
    const settled = corrections === 0 || terms.every((value, at) => Math.abs(value - present[at]) < SETTLED);
    antenna = load && sum(load, symmetricOf(terms, corrections, load.rows));
    terms.fill(0, 2 * corrections);
    if (!settled && round < MOST_ROUNDS) continue;
    return {
      ...{ network: networkOf(fixed, antenna, terms), antenna, terms, errors },
      errorsFor: (loads, changed, into) => errorsOf(changed ? networkOf(changed, load, present) : network, loads, into),
    };
  }
}

/**
 * The correction with these `terms`, for a fixed network with `outer` ports and then one for each of the `elements`.
 * It leaves alone the ports after the first `ports`, where an antenna was on.
 */
export function correctionOf(terms: Float64Array, ports: number, outer: number, elements: number): Float64Array {
  const loaded = symmetricOf(terms, 0, ports + elements);
  const places = range(0, outer + elements).map((port) =>
    port < ports ? port : port < outer ? -1 : port - outer + ports,
  );
  return matrixOf(places.length, places.length, (a, b) =>
    places[a] < 0 || places[b] < 0 ? [0, 0] : entry(loaded, places[a], places[b]),
  ).data;
}

/** The derivative of the values by each free term, with rows in the order [parameter][state], and each term's ridge. */
function linearise(
  fixed: Matrix,
  network: Matrix,
  antenna: Matrix | undefined,
  { ports, reflections, values }: Point,
  stiffness: number,
): { columns: Float64Array[]; ridges: number[] } {
  const [size, far, rows] = [network.rows, antenna?.rows ?? 0, values.length / 2];
  const corrections = Number.isFinite(stiffness) ? pairIndex(size, 0) : 0;
  const columns = blankColumns(corrections + pairIndex(far, 0), rows);
  const onAntenna = antenna && wavesOnAntenna(fixed, ports, antenna);
  // The waves on the antenna follow those on the network's ports.
  const waves = blankRows(ports, 2 * (size + far)).rows;
  for (let state = 0, states = rows / ports ** 2; state < states; state++) {
    incidentWaves(network, ports, reflections, state, waves);
    if (onAntenna) for (const u of waves) appendProduct(onAntenna, u);
    for (let parameter = 0; parameter < ports ** 2; parameter++) {
      const [u, v, row] = [waves[Math.floor(parameter / ports)], waves[parameter % ports], parameter * states + state];
      if (corrections > 0) putProducts(u, v, 0, size, columns, 0, row);
      putProducts(u, v, size, far, columns, corrections, row);
    }
  }
  const squares = columns.slice(0, corrections).reduce((total, column) => total + dot(column, column), 0);
  return { columns, ridges: columns.map((_, at) => (at < corrections ? (stiffness * squares) / rows : ANTENNA_RIDGE)) };
}

/** The matrix that gives the waves which fall on the antenna, from those which fall on the other ports. */
function wavesOnAntenna(fixed: Matrix, ports: number, antenna: Matrix): Matrix {
  const far = range(ports, ports + antenna.rows);
  const near = range(0, fixed.rows).filter((port) => !far.includes(port));
  const loop = difference(identity(far.length), product(submatrix(fixed, far, far), antenna));
  return solve(loop, submatrix(fixed, far, near));
}

/** Multiplies the first values of a vector by a matrix, and adds the result to those that follow. */
function appendProduct({ rows, columns, data }: Matrix, vector: Float64Array): void {
  for (let to = 2 * columns, at = 0; to < 2 * (columns + rows); to += 2) {
    for (let from = 0; from < 2 * columns; from += 2, at += 2) {
      vector[to] += data[at] * vector[from] - data[at + 1] * vector[from + 1];
      vector[to + 1] += data[at] * vector[from + 1] + data[at + 1] * vector[from];
    }
  }
}

/** Writes the derivative of uᵀ·δ·v by each free entry of a symmetric δ on `count` ports from the `first`, one to a column. */
function putProducts(
  u: Float64Array,
  v: Float64Array,
  first: number,
  count: number,
  columns: readonly Float64Array[],
  column: number,
  row: number,
): void {
  for (let a = 2 * first; a < 2 * (first + count); a += 2) {
    for (let b = 2 * first; b <= a; b += 2, column++) {
      const share = a === b ? 0.5 : 1;
      columns[column][2 * row] = share * (u[a] * v[b] - u[a + 1] * v[b + 1] + u[b] * v[a] - u[b + 1] * v[a + 1]);
      columns[column][2 * row + 1] = share * (u[a] * v[b + 1] + u[a + 1] * v[b] + u[b] * v[a + 1] + u[b + 1] * v[a]);
    }
  }
}

/** The values, plus each column times its term. */
function withTerms(values: Float64Array, columns: readonly Float64Array[], terms: Float64Array): Float64Array {
  const result = values.slice();
  for (let at = 0; at < columns.length; at++) {
    const [column, re, im] = [columns[at], terms[2 * at], terms[2 * at + 1]];
    for (let row = 0; row < result.length; row += 2) {
      result[row] += re * column[row] - im * column[row + 1];
      result[row + 1] += re * column[row + 1] + im * column[row];
    }
  }
  return result;
}

function pairIndex(a: number, b: number): number {
  return a < b ? pairIndex(b, a) : (a * (a + 1)) / 2 + b;
}

/** The symmetric matrix whose free entries stand in `terms` from the index `first` on. */
function symmetricOf(terms: Float64Array, first: number, size: number): Matrix {
  return matrixOf(size, size, (a, b) => {
    const at = 2 * (first + pairIndex(a, b));
    return [terms[at], terms[at + 1]];
  });
}

function matrixOfState(values: Float64Array, ports: number, state: number): Matrix {
  const states = values.length / (2 * ports ** 2);
  return matrixOf(ports, ports, (i, j) => {
    const at = 2 * ((i * ports + j) * states + state);
    return [values[at], values[at + 1]];
  });
}

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, at) => from + at);
}
