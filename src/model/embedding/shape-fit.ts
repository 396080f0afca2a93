import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { varactorsOf } from "../board.js";
import type { FitData } from "../fit-data.js";
import { distinctTerms } from "../plan.js";
import { leaders } from "../state-space.js";
import { CAPACITANCE_KNOTS, curveAt, SHAPE_SIZE, shapePrior, splinesAt } from "./curves.js";
import { assess, refine, solveLinearised } from "./point.js";
import type { PointProblem, PointSolution } from "./point-problem.js";
import { addReduced, shapeColumns } from "./shape-equations.js";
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
    for (let step = 0, stalls = 0, settled = size === 0; ; step++) {
      const { loads, problems, pull, penalty } = pose(shapes, weights, variance);
      const current = problems.map((problem, point) =>
        resolve(problem, solutions?.[point], !start && step % 3 === 1, step === 0),
      );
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
        const factors = new CholeskyDecomposition(damped);
        if (!factors.isPositiveDefinite()) continue;
        const change = factors.solve(gradient);
        const moved = shapes.map((value, at) => value + change.get(at, 0));
        const posed = pose(moved, weights, variance);
        const trial = posed.problems.map((problem, point) => resolve(problem, current[point], false, true));
        const gain = cost - total(trial, "cost") - posed.penalty;
        if (!(gain > 0)) continue;
        // A small gain under heavy damping may only be a short step; three in a row are the end.
        stalls = gain < 0.002 * cost ? stalls + 1 : 0;
        settled = stalls >= (damping <= 1 ? 1 : 3);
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
