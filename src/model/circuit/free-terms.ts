import { dot } from "../../numerics/dot.js";
import { add, multiply, power } from "../../rf/complex.js";
import {
  determinant,
  diagonal,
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
  transpose,
  zeros,
} from "../../rf/matrix.js";
import { withLoad } from "../nominal.js";
import { less, terminated } from "./response.js";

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
  errorsFor(reflections: Float64Array, fixed?: Matrix): Float64Array;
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
    const { jacobian, ridges, gain } = linearise(fixed, network, load, point, stiffness);
    // With the present correction taken out, the errors are linear in the whole correction.
    const offset = times(jacobian, present).map((value, at) => value + values[at]);
    const errorsOf = (loaded: Matrix, reflections: Float64Array): Float64Array =>
      less(terminated(loaded, ports, reflections, states), offset);
    const errors = errorsOf(network, point.reflections);
    terms = times(gain, errors).map((value) => -value);
    const settled = corrections === 0 || terms.every((value, at) => Math.abs(value - present[at]) < SETTLED);
    antenna = load && sum(load, symmetricOf(terms, corrections, load.rows));
    terms.fill(0, 2 * corrections);
    if (!settled && round < MOST_ROUNDS) continue;

    const remainder = (misses: Float64Array): Float64Array => {
      const share = times(gain, misses);
      const left = new Float64Array(misses.length + share.length);
      left.set(less(misses, times(jacobian, share)));
      for (let at = 0; at < share.length; at++) left[misses.length + at] = Math.sqrt(ridges[at >> 1]) * share[at];
      return left;
    };
    return {
      network: networkOf(fixed, antenna, terms),
      antenna,
      terms,
      errors: remainder(errors),
      errorsFor: (reflections, changed) =>
        remainder(errorsOf(changed ? networkOf(changed, load, present) : network, reflections)),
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

/** The derivative of the values by the free terms, each term's ridge, and the matrix that solves for the terms. */
function linearise(
  fixed: Matrix,
  network: Matrix,
  antenna: Matrix | undefined,
  point: Point,
  stiffness: number,
): { jacobian: Matrix; ridges: number[]; gain: Matrix } {
  const waves = incidentWaves(network, point);
  const blocks: Matrix[] = [];
  const ridges: number[] = [];
  if (Number.isFinite(stiffness)) {
    const rows = symmetricRows(waves);
    blocks.push(rows);
    ridges.push(...Array(rows.columns).fill((stiffness * dot(rows.data, rows.data)) / rows.rows));
  }
  if (antenna) {
    const far = range(point.ports, point.ports + antenna.rows);
    const near = range(0, fixed.rows).filter((port) => !far.includes(port));
    const loop = difference(identity(far.length), product(submatrix(fixed, far, far), antenna));
    const onAntenna = solve(loop, submatrix(fixed, far, near));
    const rows = symmetricRows(waves.map((incident) => product(onAntenna, incident)));
    blocks.push(rows);
    ridges.push(...Array(rows.columns).fill(ANTENNA_RIDGE));
  }
  const jacobian = zeros(point.values.length / 2, ridges.length);
  for (let row = 0, to = 0; row < jacobian.rows; row++) {
    for (const { data, columns } of blocks) {
      for (let at = 2 * row * columns; at < 2 * (row + 1) * columns; at++) jacobian.data[to++] = data[at];
    }
  }
  const adjoint = transpose(jacobian);
  for (let at = 1; at < adjoint.data.length; at += 2) adjoint.data[at] *= -1;
  const normal = sum(product(adjoint, jacobian), diagonal(ridges.map((ridge) => [ridge, 0])));
  return { jacobian, ridges, gain: solve(normal, adjoint) };
}

/** Per state, the waves that fall on each port of the network, with a column for each driven outer port. */
function incidentWaves(network: Matrix, { ports, reflections, values }: Point): Matrix[] {
  const elements = network.rows - ports;
  return range(0, values.length / (2 * ports ** 2)).map((state) => {
    const reflected = (element: number, port: number): readonly [number, number] => {
      const at = 2 * (state * elements + element);
      return multiply([reflections[at], reflections[at + 1]], entry(network, ports + element, port));
    };
    const loop = difference(
      identity(elements),
      matrixOf(elements, elements, (a, b) => reflected(a, ports + b)),
    );
    const inner = solve(loop, matrixOf(elements, ports, reflected));
    return matrixOf(network.rows, ports, (port, driven) =>
      port < ports ? [+(port === driven), 0] : entry(inner, port - ports, driven),
    );
  });
}

/** The derivative of u_iᵀ·δ·u_j by each free entry of a symmetric δ. Rows are [parameter][state]. */
function symmetricRows(waves: readonly Matrix[]): Matrix {
  const { rows: size, columns: ports } = waves[0];
  const pairs = range(0, size).flatMap((a) => range(0, a + 1).map((b) => [a, b]));
  return matrixOf(ports ** 2 * waves.length, pairs.length, (row, column) => {
    const [u, parameter] = [waves[row % waves.length], Math.floor(row / waves.length)];
    const [i, j] = [Math.floor(parameter / ports), parameter % ports];
    const [a, b] = pairs[column];
    const one = multiply(entry(u, a, i), entry(u, b, j));
    return a === b ? one : add(one, multiply(entry(u, b, i), entry(u, a, j)));
  });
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

function times({ rows, columns, data }: Matrix, vector: Float64Array): Float64Array {
  const result = new Float64Array(2 * rows);
  for (let row = 0, at = 0; row < rows; row++) {
    let [re, im] = [0, 0];
    for (let column = 0; column < 2 * columns; column += 2, at += 2) {
      re += data[at] * vector[column] - data[at + 1] * vector[column + 1];
      im += data[at] * vector[column + 1] + data[at + 1] * vector[column];
    }
    result[2 * row] = re;
    result[2 * row + 1] = im;
  }
  return result;
}

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, at) => from + at);
}
