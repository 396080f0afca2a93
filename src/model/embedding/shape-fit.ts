import { Matrix } from "ml-matrix";
import { type Linearised, levenbergMarquardt, solveDamped } from "../../numerics/levenberg-marquardt.js";
import { distinctTerms } from "../plan.js";
import { type EmbeddingData, shaped } from "./elements.js";
import { assess, refine, solveLinearised } from "./point.js";
import { isLarge, type PointProblem, type PointSolution } from "./point-problem.js";
import { addReduced, type Forms, shapeColumns } from "./shape-equations.js";
import { type Loads, termColumns } from "./terms.js";

/** Coefficients are minors of a passive network's S-matrix, so none exceeds 1. This is their expected square. */
const COEFFICIENT_VARIANCE = 0.5;
/** −120 dB. Below this, rounding in the normal equations would outweigh the ridge. */
const LEAST_VARIANCE = 1e-12;
/** −40 dB, about what the nominal curves leave. */
const FIRST_VARIANCE = 1e-4;
/** Until the curves are found the residual is their error, not noise. Taken for noise, it would let the prior hold them back. */
const COLD_VARIANCE = 2e-6;
/** A slight damping, in units of the variance: it holds a shape's numbers to steps of about 0.03. */
const SLIGHT_DAMPING = 1e3;
/** A large problem's steps are costly, so it settles for less. */
const SCHEDULE = { small: { tolerance: 0.002, attempts: 6 }, large: { tolerance: 0.03, attempts: 2 } };

/** The elements' shapes, and the coefficients that go with them at each frequency of the data. */
export interface ShapeFit {
  /** [element][number of its shape] */
  readonly shapes: readonly (readonly number[])[];
  readonly terms: readonly PointProblem["terms"][];
  readonly solutions: readonly PointSolution[];
  /** Of one complex value of full weight, estimated from the residual. */
  readonly variance: number;
}

/** Fits with a weight on each state's error, for at most `steps` steps, from an earlier fit or the nominal curves. */
export type ShapeFitter = (weights: Float64Array, steps: number, start?: ShapeFit) => ShapeFit;

/** Its values at the data's frequencies and states. */
export function fittedBy({ solutions }: ShapeFit): Float64Array[] {
  return solutions.map(({ fitted }) => fitted);
}

export function ridgeFor(variance: number): number {
  return variance / COEFFICIENT_VARIANCE;
}

export function createShapeFitter(data: EmbeddingData): ShapeFitter {
  const offsets = [0];
  for (const { prior } of data.elements) offsets.push(offsets[offsets.length - 1] + prior.rows);
  const prior = Matrix.zeros(offsets[data.elements.length], offsets[data.elements.length]);
  for (const [v, element] of data.elements.entries()) prior.setSubMatrix(element.prior, offsets[v], offsets[v]);
  const forms = data.elements.map(({ leader, branchesAt }) => data.across.map((across) => branchesAt(across[leader])));
  return (weights, steps, start) => {
    const task = {
      data,
      weights,
      prior,
      forms,
      offsets,
      mostVariance: start ? Number.POSITIVE_INFINITY : COLD_VARIANCE,
    };
    if (start) return descend(task, steps, start);
    return startingShapes(data)
      .map((shapes) => descend(task, steps, { shapes, solutions: [], variance: FIRST_VARIANCE }))
      .reduce((best, fit) => (fit.variance < best.variance ? fit : best));
  };
}

interface Task {
  readonly data: EmbeddingData;
  readonly weights: Float64Array;
  readonly prior: Matrix;
  /** The most noise that the prior is weighed against. */
  readonly mostVariance: number;
  readonly forms: Forms;
  /** Where each element's shape begins among all unknowns, and then their number. */
  readonly offsets: readonly number[];
}

type Start = Omit<ShapeFit, "terms">;

interface Solved extends Start {
  readonly loads: Loads;
  readonly problems: readonly PointProblem[];
  /** Half the gradient of the prior's share of the cost. */
  readonly pull: Matrix;
  readonly cost: number;
}

/** Fits the shapes, with each frequency's coefficients solved inside that fit: variable projection (Golub and Pereyra, 1973). */
function descend(task: Task, steps: number, start: Start): ShapeFit {
  const cold = start.solutions.length === 0;
  const reweighed = (fit: Solved, step: number): Solved =>
    solve(task, { ...fit, variance: varianceOf(task, fit.solutions) }, cold && step % 3 === 1 ? "afresh" : "kept");
  const { shapes, problems, solutions } = levenbergMarquardt(
    (fit, step) => linearise(task, step > 0 ? reweighed(fit, step) : fit),
    solve(task, start, "moved"),
    {
      ...SCHEDULE[isLarge(2 ** start.shapes.length) ? "large" : "small"],
      steps: start.shapes.length > 0 ? steps : 0,
      damping: cold ? 1 : 0,
    },
  );
  return { shapes, terms: problems.map(({ terms }) => terms), solutions, variance: varianceOf(task, solutions) };
}

function linearise(task: Task, current: Solved): Linearised<Solved> {
  const { loads, problems, solutions, variance } = current;
  const hessian = Matrix.mul(task.prior, priorWeight(task, variance));
  const gradient = Matrix.mul(current.pull, -1);
  for (const [point, problem] of problems.entries()) {
    const columns = shapeColumns(
      problem,
      solutions[point],
      loads,
      task.forms,
      task.offsets,
      task.data.frequencies[point],
    );
    addReduced(hessian, gradient, problem, solutions[point], columns);
  }
  return {
    cost: current.cost,
    step(damping) {
      const change = solveDamped(hessian, gradient, damping * variance * SLIGHT_DAMPING);
      if (!change) return undefined;
      const shapes = current.shapes.map((shape, v) => shape.map((value, at) => value + change[task.offsets[v] + at]));
      const point = solve(task, { shapes, solutions, variance }, "moved");
      return { point, cost: point.cost };
    },
  };
}

/** Coefficients for some shapes: the last ones kept, moved to suit, or challenged afresh in case of a local minimum. */
function solve(task: Task, start: Start, how: "kept" | "moved" | "afresh"): Solved {
  const { data, weights, prior, forms } = task;
  const { shapes, variance } = start;
  const loads = forms.map((states, v) => states.map((branches) => branches.map((form) => shaped(form, shapes[v]))));
  const problems = data.values.map((values, point) => {
    const terms = termColumns(loads, weights.length, data.frequencies[point]);
    return { terms, values, weights, ridge: ridgeFor(variance) };
  });
  const solutions = problems.map((problem, point) => {
    const last = start.solutions.at(point);
    if (isLarge(problem.terms.length)) {
      return last && how !== "moved" ? assess(problem, last.coefficients) : solveLinearised(problem, last?.inverse);
    }
    if (!last) return refine(problem, solveLinearised(problem), 4);
    const followed = refine(problem, assess(problem, last.coefficients), { kept: 0, afresh: 1, moved: 3 }[how]);
    const fresh = how === "afresh" ? refine(problem, solveLinearised(problem), 1) : followed;
    return fresh.cost < followed.cost ? fresh : followed;
  });
  const pull = prior.mmul(Matrix.columnVector(shapes.flat())).mul(priorWeight(task, variance));
  const cost = solutions.reduce((sum, solution) => sum + solution.cost, pull.dot(Matrix.columnVector(shapes.flat())));
  return { shapes, variance, loads, problems, solutions, pull, cost };
}

/** The prior of a real unknown weighs half as much against complex noise. */
function priorWeight({ mostVariance }: Task, variance: number): number {
  return Math.min(variance, mostVariance) / 2;
}

/**
 * The nominal curves. Twins on one voltage start apart, as from equal curves no step could separate them, and in several
 * ways, as the wrong way round is a local minimum. Guessed twins start alike, which leaves fewer unknowns.
 */
function startingShapes({ elements }: EmbeddingData): number[][][] {
  const isTwin = elements.map(
    (element, v) => !element.isGuessed && elements.findIndex(({ leader }) => leader === element.leader) < v,
  );
  const phases = isTwin.includes(true) && elements.length <= 4 ? [0, 0.5, 1, 1.5] : [0];
  return phases.map((phase) =>
    elements.map(({ prior, capacitances }, v) =>
      Array.from({ length: prior.rows }, (_, at) =>
        at < capacitances && isTwin[v] ? 0.05 * Math.sin(0.6 * at + 2 * v + Math.PI * phase) : 0,
      ),
    ),
  );
}

/** The squared residual, over the complex values that remain beyond those that the coefficients take up. */
function varianceOf({ data, weights }: Task, solutions: readonly PointSolution[]): number {
  const states = weights.filter((weight) => weight > 0.5).length;
  const unknowns = distinctTerms(data.elements.map(({ leader }) => leader)) * (data.parameters.length + 1) - 1;
  const freedom = solutions.length * Math.max(1, states * data.parameters.length - unknowns);
  return Math.max(LEAST_VARIANCE, solutions.reduce((sum, { squares }) => sum + squares, 0) / freedom);
}
