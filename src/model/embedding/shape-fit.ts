import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { Z0 } from "../../rf/network.js";
import { varactorsOf } from "../board.js";
import type { FitData } from "../fit-data.js";
import { distinctTerms } from "../plan.js";
import { angularFrequency } from "../solver.js";
import { leaders } from "../state-space.js";
import { CAPACITANCE_KNOTS, curveAt, SHAPE_SIZE, shapePrior, splinesAt } from "./curves.js";
import {
  addPolynomial,
  assess,
  columnsOf,
  multiplyColumns,
  normalEquations,
  type PointProblem,
  type PointSolution,
  refine,
  solveLinearised,
} from "./point.js";
import { type Loads, termColumns } from "./terms.js";

/** Coefficients are minors of a passive network's S-matrix, so none exceeds 1. This is their expected square. */
const COEFFICIENT_VARIANCE = 0.5;
/** −120 dB. Below this, rounding in the normal equations would outweigh the ridge. */
const LEAST_VARIANCE = 1e-12;

/** The varactors' shapes, and the coefficients that go with them at each frequency of the data. */
export interface ShapeFit {
  /** [varactor][number of its shape] */
  readonly shapes: readonly number[];
  readonly terms: readonly PointProblem["terms"][];
  readonly solutions: readonly PointSolution[];
  /** Of one complex value of full weight, estimated from the residual. */
  readonly variance: number;
}

/** Fits with a weight on each state's error, for at most `steps` steps, from an earlier fit or the nominal curves. */
export type ShapeFitter = (weights: Float64Array, steps: number, start?: ShapeFit) => ShapeFit;

export function ridgeFor(variance: number): number {
  return variance / COEFFICIENT_VARIANCE;
}

/** Levenberg–Marquardt on the shapes, with each frequency's coefficients solved inside it (variable projection). */
export function createShapeFitter(data: FitData): ShapeFitter {
  const varactors = varactorsOf(data.board);
  const splines = data.ranges.map((range, v) => data.across.map((across) => splinesAt(range, across[v])));
  const size = varactors.length * SHAPE_SIZE;
  const prior = Matrix.zeros(size, size);
  for (let at = 0; at < size; at += SHAPE_SIZE) prior.setSubMatrix(shapePrior(), at, at);

  const pose = (shapes: readonly number[], weights: Float64Array, variance: number): Posed => {
    const loads = varactors.map((varactor, v) => {
      const shape = shapes.slice(v * SHAPE_SIZE, (v + 1) * SHAPE_SIZE);
      return data.across.map((across, state) => curveAt(varactor, shape, across[v], splines[v][state]));
    });
    const problems = data.values.map((values, point) => {
      const terms = termColumns(loads, weights.length, data.frequencies[point]);
      return { terms, values, weights, ridge: ridgeFor(variance) };
    });
    // The prior of a real unknown weighs half as much against complex noise.
    const pull = prior.mmul(Matrix.columnVector(shapes)).mul(variance / 2);
    return { loads, problems, pull, penalty: pull.dot(Matrix.columnVector(shapes)) };
  };

  return (weights, steps, start) => {
    const varianceOf = (solutions: readonly PointSolution[]): number =>
      Math.max(LEAST_VARIANCE, total(solutions, "squares") / freedom(data, weights));
    let shapes = start?.shapes ?? startingShapes(data);
    let variance = start?.variance ?? 1e-4;
    let solutions = start?.solutions;
    let damping = start ? 0 : 1;
    for (let step = 0, settled = size === 0; ; step++) {
      const { loads, problems, pull, penalty } = pose(shapes, weights, variance);
      const current = problems.map((problem, point) => resolve(problem, solutions?.[point], !start, step === 0));
      if (settled || step === steps) {
        return { shapes, terms: problems.map(({ terms }) => terms), solutions: current, variance: varianceOf(current) };
      }
      const hessian = Matrix.mul(prior, variance / 2);
      const gradient = Matrix.mul(pull, -1);
      for (const [point, problem] of problems.entries()) {
        const columns = shapeColumns(problem, current[point], loads, splines, data.frequencies[point]);
        addReduced(hessian, gradient, problem, current[point], columns);
      }
      const cost = total(current, "cost") + penalty;
      solutions = current;
      settled = true;
      for (let attempt = 0; attempt < 6; attempt++, damping = Math.max(10 * damping, 1)) {
        const damped = Matrix.eye(size, size, damping * variance * 1e3).add(hessian);
        const change = new CholeskyDecomposition(damped).solve(gradient);
        const moved = shapes.map((value, at) => value + change.get(at, 0));
        const posed = pose(moved, weights, variance);
        const trial = posed.problems.map((problem, point) => resolve(problem, current[point], false, true));
        const gain = cost - total(trial, "cost") - posed.penalty;
        if (!(gain > 0)) continue;
        settled = gain < 0.002 * cost && damping <= 1;
        [shapes, solutions, damping] = [moved, trial, damping / 10];
        break;
      }
      variance = varianceOf(solutions);
    }
  };
}

interface Posed {
  readonly loads: Loads;
  readonly problems: readonly PointProblem[];
  /** Half the gradient of `penalty`, the prior's share of the cost. */
  readonly pull: Matrix;
  readonly penalty: number;
}

/** Coefficients for a changed problem. A fresh start is the way out of a local minimum. */
function resolve(
  problem: PointProblem,
  last: PointSolution | undefined,
  afresh: boolean,
  moved: boolean,
): PointSolution {
  if (!last) return refine(problem, solveLinearised(problem), 4);
  const kept = refine(problem, assess(problem, last.coefficients), moved ? 3 : afresh ? 1 : 0);
  if (!afresh) return kept;
  const fresh = refine(problem, solveLinearised(problem), 1);
  return fresh.cost < kept.cost ? fresh : kept;
}

/** Nominal, but twins on one voltage start slightly apart: from equal curves no step could separate them. */
function startingShapes({ board }: FitData): number[] {
  return leaders(board).flatMap((leader, v) =>
    Array.from({ length: SHAPE_SIZE }, (_, at) =>
      at < CAPACITANCE_KNOTS && v > leader ? 0.01 * Math.sin(at + 2 * v) : 0,
    ),
  );
}

/** How many complex values the residual has, beyond those that the coefficients take up. */
function freedom({ board, parameters, frequencies }: FitData, weights: Float64Array): number {
  const states = weights.filter((weight) => weight > 0.5).length;
  const unknowns = distinctTerms(board) * (parameters.length + 1) - 1;
  return frequencies.length * Math.max(1, states * parameters.length - unknowns);
}

function total(solutions: readonly PointSolution[], key: "squares" | "cost"): number {
  return solutions.reduce((sum, solution) => sum + solution[key], 0);
}

/** Per parameter, the weighted derivative of N/D by each number of each shape. */
function shapeColumns(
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
function addReduced(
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
