import { dot } from "../../numerics/dot.js";
import type { Matrix } from "../../rf/matrix.js";
import { backward } from "../hermitian.js";
import { normalEquations } from "./normal-equations.js";
import { assess } from "./point.js";
import { type NormalEquations, type PointProblem, type PointSolution, poleFloor } from "./point-problem.js";

// With five or six elements, forming and eliminating the normal equations costs fifty times as much as a gradient. So
// the equations of an earlier frequency are used again, as the preconditioner of conjugate gradients.

/** N and D nearly share factors, which old equations misjudge badly. This much damping on D keeps the steps from them. */
const DAMPING = 0.2;
const MOST_STEPS = 12;
/** The steps end when they expect to gain less than this share of the cost. */
const TOLERANCE = 0.01;

/** Gives a function that improves a solution, for problems that each resemble the one before. */
export function createFollower(): (problem: PointProblem, start: PointSolution) => PointSolution {
  let equations: NormalEquations | undefined;
  return (problem, start) => {
    const old = equations && descend(problem, start, equations);
    if (old?.isDone) return old.solution;
    const from = old?.solution ?? start;
    equations = normalEquations(problem, from, "constant", [], DAMPING);
    return descend(problem, from, equations).solution;
  };
}

function descend(
  problem: PointProblem,
  start: PointSolution,
  equations: NormalEquations,
): { solution: PointSolution; isDone: boolean } {
  let solution = start;
  let last: { direction: Float64Array; gain: number } | undefined;
  for (let count = 0; count < MOST_STEPS; count++) {
    const [from, before] = [solution, last];
    const slope = downhill(problem, from);
    const { step, gain } = chordStep(equations, slope);
    if (gain < TOLERANCE * from.cost) return { solution, isDone: true };
    const direction = before ? step.map((value, at) => value + (gain / before.gain) * before.direction[at]) : step;
    const along = (length: number): PointSolution =>
      assess(
        problem,
        direction.map((value, at) => from.coefficients[at] + length * value),
      );
    // The least of the parabola through the cost here, its slope, and the cost one step on.
    const [fall, whole] = [dot(direction, slope), along(1)];
    const length = fall / (whole.cost - from.cost + 2 * fall);
    solution = Math.abs(length - 1) < 0.1 ? whole : along(length);
    if (!(solution.cost < from.cost)) return { solution: from, isDone: false };
    last = { direction, gain };
  }
  return { solution, isDone: false };
}

/** Minus half the gradient of the cost by the coefficients, laid out as they are. */
function downhill({ terms, values, weights, ridge }: PointProblem, at: PointSolution): Float64Array {
  const { coefficients, inverse, fitted } = at;
  const size = inverse.length;
  const parameters = values.length / size;
  const slope = coefficients.map((value) => -ridge * value);
  const [pull, denominatorPull] = [new Float64Array(size), new Float64Array(size)];
  const project = (column: Float64Array, polynomial: number): void => {
    for (let t = 0; t < terms.length; t++) {
      const term = terms[t];
      let re = 0;
      let im = 0;
      for (let i = 0; i < size; i += 2) {
        re += term[i] * column[i] + term[i + 1] * column[i + 1];
        im += term[i] * column[i + 1] - term[i + 1] * column[i];
      }
      slope[2 * (polynomial * terms.length + t)] += re;
      slope[2 * (polynomial * terms.length + t) + 1] += im;
    }
  };
  for (let p = 0; p < parameters; p++) {
    for (let i = 0, from = p * size; i < size; i += 2, from += 2) {
      const square = weights[i >> 1] ** 2;
      const re = square * (values[from] - fitted[from]);
      const im = square * (values[from + 1] - fitted[from + 1]);
      pull[i] = inverse[i] * re + inverse[i + 1] * im;
      pull[i + 1] = inverse[i] * im - inverse[i + 1] * re;
      denominatorPull[i] -= fitted[from] * pull[i] + fitted[from + 1] * pull[i + 1];
      denominatorPull[i + 1] -= fitted[from] * pull[i + 1] - fitted[from + 1] * pull[i];
    }
    project(pull, p);
  }
  for (let i = 0; i < size; i += 2) {
    const push = ridge * (poleFloor(terms.length) * weights[i >> 1]) ** 2 * (inverse[i] ** 2 + inverse[i + 1] ** 2);
    denominatorPull[i] += push * inverse[i];
    denominatorPull[i + 1] -= push * inverse[i + 1];
  }
  project(denominatorPull, parameters);
  return slope;
}

/** The change of the coefficients that eliminated equations give for a `slope`, and the fall in cost that they expect. */
function chordStep({ matrix, numerators }: NormalEquations, slope: Float64Array): { step: Float64Array; gain: number } {
  const size = slope.length / (numerators.length + 1);
  const count = size / 2;
  const step = slope.slice();
  const partOf = (polynomial: number): Float64Array => step.subarray(polynomial * size, (polynomial + 1) * size);
  // One numerator's unknowns, then D's.
  const x = new Float64Array(2 * size);
  x.set(partOf(numerators.length), size);
  for (const [p, rows] of numerators.entries()) {
    x.set(partOf(p));
    forward(rows, 0, count, x);
    partOf(p).set(x.subarray(0, size));
  }
  forward(matrix, count, 2 * count, x);
  backward(matrix, count, 2 * count, x);
  partOf(numerators.length).set(x.subarray(size));
  for (const [p, rows] of numerators.entries()) {
    x.set(partOf(p));
    backward(rows, 0, count, x);
    partOf(p).set(x.subarray(0, size));
  }
  return { step, gain: dot(step, slope) };
}

/** Does to a right-hand side what `eliminate` did to the rows from `from` up to `to`. */
function forward({ data, columns }: Matrix, from: number, to: number, x: Float64Array): void {
  for (let row = from; row < to; row++) {
    const top = 2 * row * columns;
    const re = x[2 * row] / data[top + 2 * row];
    const im = x[2 * row + 1] / data[top + 2 * row];
    for (let at = 2 * row + 2; at < x.length; at += 2) {
      x[at] -= data[top + at] * re + data[top + at + 1] * im;
      x[at + 1] -= data[top + at] * im - data[top + at + 1] * re;
    }
  }
}
