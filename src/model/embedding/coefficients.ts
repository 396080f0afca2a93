import { parameterIndex } from "../../rf/network.js";
import type { LoadCurve } from "../loads.js";
import { createFollower } from "./chord.js";
import type { EmbeddingData } from "./elements.js";
import { assess, refine, solveLinearised } from "./point.js";
import { isLarge, type PointProblem, type PointSolution } from "./point-problem.js";
import { termColumns } from "./terms.js";

/** With the curves known, solves every frequency. Gives a model's coefficients, and its values at the data's states. */
export function solveCoefficients(
  data: EmbeddingData,
  curves: readonly LoadCurve[],
  weights: Float64Array,
  ridge: number,
): { coefficients: Float64Array; fitted: Float64Array[] } {
  const { frequencies, z0, parameters } = data;
  const loads = curves.map((curve, v) =>
    data.across.map((across) => curve(across[data.elements[v].leader])).map((load) => load.branches ?? [load]),
  );
  const terms = 2 ** curves.length;
  const width = 2 * (z0.length ** 2 + 1);
  const offsets = [...parameters.map((name) => 2 * parameterIndex(name, z0.length)), width - 2];
  const coefficients = new Float64Array(terms * frequencies.length * width).fill(Number.NaN);
  const fitted: Float64Array[] = [];
  const solveNext = isLarge(terms) ? largeSolver() : smallSolver();
  for (const [point, hz] of frequencies.entries()) {
    const problem = { terms: termColumns(loads, weights.length, hz), values: data.values[point], weights, ridge };
    const best = solveNext(problem);
    for (const [polynomial, offset] of offsets.entries()) {
      for (let term = 0; term < terms; term++) {
        const from = 2 * (polynomial * terms + term);
        coefficients.set(
          best.coefficients.subarray(from, from + 2),
          (term * frequencies.length + point) * width + offset,
        );
      }
    }
    fitted.push(best.fitted);
  }
  return { coefficients, fitted };
}

/** Solves the problems of rising frequencies, one after another. */
type Solver = (problem: PointProblem) => PointSolution;

/** Starting from the previous frequency's solution is quickest. A fresh start is also tried now and then, and if the cost has risen. */
function smallSolver(): Solver {
  let last: PointSolution | undefined;
  let point = 0;
  return (problem) => {
    let best = last && refine(problem, assess(problem, last.coefficients), 8);
    if (point++ % 8 === 0 || !best || !last || !(best.cost < 1.5 * last.cost)) {
      const fresh = refine(problem, solveLinearised(problem), 8);
      if (!best || !(best.cost < fresh.cost)) best = fresh;
    }
    last = best;
    return best;
  };
}

/** Follows the line through the last two solutions, and starts afresh now and then, or once the cost has crept up. */
function largeSolver(): Solver {
  const follow = createFollower();
  let earlier: PointSolution[] = [];
  let fresh = { cost: 0, age: 0 };
  return (problem) => {
    const [last, beforeLast = last] = earlier;
    let best: PointSolution | undefined;
    if (last) {
      const line = last.coefficients.map((value, at) => 2 * value - beforeLast.coefficients[at]);
      best = follow(problem, assess(problem, line));
    }
    earlier = best ? [best, last] : [];
    if (!best || !(best.cost < 1.3 * fresh.cost) || ++fresh.age === 16) {
      best = follow(problem, solveLinearised(problem, last?.inverse));
      fresh = { cost: best.cost, age: 0 };
      earlier = [best];
    }
    return best;
  };
}
