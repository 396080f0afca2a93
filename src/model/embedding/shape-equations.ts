import type { Matrix } from "ml-matrix";
import { Z0 } from "../../rf/network.js";
import { angularFrequency } from "../solver.js";
import { addPolynomial, columnsOf, multiplyColumns } from "./columns.js";
import { CAPACITANCE_KNOTS, SHAPE_SIZE } from "./curves.js";
import { normalEquations } from "./normal-equations.js";
import type { PointProblem, PointSolution } from "./point-problem.js";
import type { Loads } from "./terms.js";

/** Per parameter, the weighted derivative of N/D by each number of each shape. */
export function shapeColumns(
  { terms, values, weights }: PointProblem,
  { coefficients, inverse, fitted }: PointSolution,
  loads: Loads,
  splines: readonly (readonly (readonly number[])[])[],
  hz: number,
): Float64Array[][] {
  const size = 2 * weights.length;
  const omega = angularFrequency(hz);
  const columns = Array.from({ length: values.length / size }, () => columnsOf(loads.length * SHAPE_SIZE, size));
  for (let v = 0; v < loads.length; v++) {
    const bit = terms.length >> (v + 1);
    const [chain, slope, byOhms] = columnsOf(3, size);
    // dg/dZ = (1 − g)² / 2Z0
    for (let at = 0; at < size; at++) chain[at] = terms[0][at] - terms[bit][at];
    multiplyColumns(chain, chain, chain);
    multiplyColumns(chain, inverse, chain);
    addPolynomial(slope, terms, coefficients, columns.length, bit);
    for (let at = 0; at < size; at++) slope[at] = -slope[at];
    for (let p = 0; p < columns.length; p++) {
      // d(N/D)/dg = (N' − S·D') / D
      multiplyColumns(slope, fitted.subarray(p * size, (p + 1) * size), byOhms);
      addPolynomial(byOhms, terms, coefficients, p, bit);
      multiplyColumns(byOhms, chain, byOhms);
      for (let state = 0; state < weights.length; state++) {
        const re = (byOhms[2 * state] * weights[state]) / (2 * Z0);
        const im = (byOhms[2 * state + 1] * weights[state]) / (2 * Z0);
        // dZ/d(log C) = j/ωC
        const reactance = 1 / (omega * loads[v][state].farads);
        for (let at = 0; at < SHAPE_SIZE; at++) {
          const column = columns[p][v * SHAPE_SIZE + at];
          const spline = splines[v][state][at];
          column[2 * state] = spline * (at < CAPACITANCE_KNOTS ? -im * reactance : re);
          column[2 * state + 1] = spline * (at < CAPACITANCE_KNOTS ? re * reactance : im);
        }
      }
    }
  }
  return columns;
}

/** Adds one frequency's equations for the shapes, with its coefficients eliminated. */
export function addReduced(
  hessian: Matrix,
  gradient: Matrix,
  problem: PointProblem,
  solution: PointSolution,
  columns: readonly (readonly Float64Array[])[],
): void {
  const { matrix } = normalEquations(problem, solution, "constant", columns);
  const first = 2 * problem.terms.length;
  for (let i = 0; i < hessian.rows; i++) {
    const row = 2 * ((first + i) * matrix.columns + first);
    gradient.set(i, 0, gradient.get(i, 0) + matrix.data[row + 2 * hessian.rows]);
    for (let j = i; j < hessian.rows; j++) {
      const value = hessian.get(i, j) + matrix.data[row + 2 * j];
      hessian.set(i, j, value).set(j, i, value);
    }
  }
}
