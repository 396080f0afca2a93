import type { Bias } from "../base/bias.js";
import type { Circuit } from "../board/board.js";
import { acrossTunables, tunablePartsOf, tunablesOf } from "../board/tunables.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { terminateMatrix } from "../rf/cascade.js";
import { renormalise } from "../rf/conversions.js";
import { type Matrix, minor, submatrix } from "../rf/matrix.js";
import { interpolate, matrixAt, type Network, Z0 } from "../rf/network.js";
import { nominalCurve } from "./loads.js";
import { type BoardModel, evaluate, termHas } from "./multilinear.js";
import { fixedNetwork } from "./solver.js";

/** A netlist reduced to the multilinear form. With `antenna` on its last ports, only the others remain. */
export function nominalModel(circuit: Circuit, frequencies: Float64Array, antenna?: Network): BoardModel {
  const tunable = tunablePartsOf(circuit);
  if (tunablesOf(circuit).length > tunable.length) throw new InputError(finding("no-netlist", {}));
  const load = antenna && renormalise(interpolate(antenna, frequencies), Z0);
  const ports = circuit.ports.length - (load?.z0.length ?? 0);
  const fixed = fixedNetwork(circuit);
  const loaded = (point: number): Matrix => withLoad(fixed(frequencies[point]), ports, load && matrixAt(load, point));
  return {
    frequencies,
    z0: Array(ports).fill(Z0),
    curves: tunable.map(nominalCurve),
    coefficients: reduceNetwork(loaded, ports, tunable.length, frequencies.length),
  };
}

/** The coefficients of a `BoardModel`, from the S-matrix at each point: the outer ports, then one per varactor. */
export function reduceNetwork(
  fixed: (point: number) => Matrix,
  ports: number,
  varactors: number,
  points: number,
): Float64Array {
  const width = 2 * (ports ** 2 + 1);
  const minors = minorsOf(ports, varactors);
  const coefficients = new Float64Array(2 ** varactors * points * width);
  for (let point = 0; point < points; point++) {
    const s = fixed(point);
    for (const { term, polynomial, sign, rows, columns } of minors) {
      const value = minor(s, rows, columns);
      const at = (term * points + point) * width + 2 * polynomial;
      coefficients[at] = sign * value[0];
      coefficients[at + 1] = sign * value[1];
    }
  }
  return coefficients;
}

/** A netlist's S-parameters at one bias, with the values of its file. Throws `InputError` for a board with no parts. */
export function solveCircuit(circuit: Circuit, frequencies: Float64Array, bias: Bias = {}): Network {
  return evaluate(nominalModel(circuit, frequencies), acrossTunables(circuit, bias));
}

interface Minor {
  readonly term: number;
  readonly polynomial: number;
  readonly sign: number;
  readonly rows: readonly number[];
  readonly columns: readonly number[];
}

/**
 * With the varactors' ports as "inner", D = det(1 − S_inner·G). So each of its coefficients is a signed principal
 * minor of the fixed network's S, and bordering that with row i and column j gives the coefficient of N_ij.
 */
function minorsOf(ports: number, varactors: number): Minor[] {
  const minors: Minor[] = [];
  for (let term = 0; term < 2 ** varactors; term++) {
    const inner = [...Array(varactors).keys()].filter((v) => termHas(term, v, varactors)).map((v) => ports + v);
    const sign = inner.length % 2 === 0 ? 1 : -1;
    for (let polynomial = 0; polynomial < ports ** 2; polynomial++) {
      const [i, j] = [Math.floor(polynomial / ports), polynomial % ports];
      minors.push({ term, polynomial, sign, rows: [i, ...inner], columns: [j, ...inner] });
    }
    minors.push({ term, polynomial: ports ** 2, sign, rows: inner, columns: inner });
  }
  return minors;
}

/** Puts the `load`, if any, on the ports that follow the first `open`, and keeps those after them. */
export function withLoad(s: Matrix, open: number, load: Matrix | undefined): Matrix {
  if (!load) return s;
  const order = [...Array(s.rows).keys()];
  order.push(...order.splice(open, load.rows));
  return terminateMatrix(submatrix(s, order, order), load);
}
