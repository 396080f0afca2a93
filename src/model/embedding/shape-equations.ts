import type { Matrix } from "ml-matrix";
import { blankRows } from "../../numerics/rows.js";
import { Z0 } from "../../rf/network.js";
import { angularFrequency } from "../solver.js";
import { addPolynomial, multiplyColumns } from "./columns.js";
import type { ShapedBranch } from "./elements.js";
import { normalEquations } from "./normal-equations.js";
import type { PointProblem, PointSolution } from "./point-problem.js";
import type { Loads } from "./terms.js";

/** [element][state][branch] */
export type Forms = readonly (readonly (readonly ShapedBranch[])[])[];

/** Per parameter, the weighted derivative of N/D by each number of each shape. `offsets` says where each shape begins. */
export function shapeColumns(
  { terms, values, weights }: PointProblem,
  { coefficients, inverse, fitted }: PointSolution,
  loads: Loads,
  forms: Forms,
  offsets: readonly number[],
  hz: number,
): Float64Array[][] {
  const size = 2 * weights.length;
  const omega = angularFrequency(hz);
  const columns = Array.from({ length: values.length / size }, () => blankRows(offsets[loads.length], size).rows);
  for (let v = 0; v < loads.length; v++) {
    const bit = terms.length >> (v + 1);
    const [chain, slope, byAdmittance] = blankRows(3, size).rows;
    // dg/dy = −(1 + g)² / 2
    for (let at = 0; at < size; at++) chain[at] = terms[0][at] + terms[bit][at];
    multiplyColumns(chain, chain, chain);
    multiplyColumns(chain, inverse, chain);
    addPolynomial(slope, terms, coefficients, columns.length, bit);
    for (let at = 0; at < size; at++) slope[at] = -slope[at];
    for (let p = 0; p < columns.length; p++) {
      // d(N/D)/dg = (N' − S·D') / D
      multiplyColumns(slope, fitted.subarray(p * size, (p + 1) * size), byAdmittance);
      addPolynomial(byAdmittance, terms, coefficients, p, bit);
      multiplyColumns(byAdmittance, chain, byAdmittance);
      for (let state = 0; state < weights.length; state++) {
        const re = (-byAdmittance[2 * state] * weights[state]) / 2;
        const im = (-byAdmittance[2 * state + 1] * weights[state]) / 2;
        for (const [branch, { farads, ohms }] of loads[v][state].entries()) {
          // With y = jωC·Z0 / (1 + jωRC): dy/dR = −y²/Z0, and dy/d(log C) = y²/(jωC·Z0).
          const susceptance = omega * farads;
          const loss = susceptance * ohms;
          const scale = (Z0 * susceptance ** 2) / (1 + loss * loss) ** 2;
          const ohmsRe = scale * (re * (1 - loss * loss) + 2 * im * loss);
          const ohmsIm = scale * (im * (1 - loss * loss) - 2 * re * loss);
          const { nepersBy, ohmsBy } = forms[v][state][branch];
          for (const [index, factor] of nepersBy) {
            columns[p][offsets[v] + index][2 * state] -= (factor * ohmsIm) / susceptance;
            columns[p][offsets[v] + index][2 * state + 1] += (factor * ohmsRe) / susceptance;
          }
          for (const [index, factor] of ohmsBy) {
            columns[p][offsets[v] + index][2 * state] += factor * ohmsRe;
            columns[p][offsets[v] + index][2 * state + 1] += factor * ohmsIm;
          }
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
