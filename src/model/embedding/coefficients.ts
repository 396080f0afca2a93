import { parameterIndex } from "../../rf/network.js";
import type { FitData } from "../fit-data.js";
import type { VaractorCurve } from "../multilinear.js";
import { assess, refine, solveLinearised } from "./point.js";
import type { PointSolution } from "./point-problem.js";
import { termColumns } from "./terms.js";

/** With the curves known, solves every frequency. Gives a model's coefficients, and its values at the data's states. */
export function solveCoefficients(
  data: FitData,
  curves: readonly VaractorCurve[],
  weights: Float64Array,
  ridge: number,
): { coefficients: Float64Array; fitted: Float64Array[] } {
  const { frequencies, z0, parameters } = data;
  const loads = curves.map((curve, v) => data.across.map((across) => curve(across[v])));
  const terms = 2 ** curves.length;
  const width = 2 * (z0.length ** 2 + 1);
  const offsets = [...parameters.map((name) => 2 * parameterIndex(name, z0.length)), width - 2];
  const coefficients = new Float64Array(terms * frequencies.length * width).fill(Number.NaN);
  const fitted: Float64Array[] = [];
  let last: PointSolution | undefined;
  for (const [point, hz] of frequencies.entries()) {
    const problem = { terms: termColumns(loads, weights.length, hz), values: data.values[point], weights, ridge };
    // The last frequency's answer is the quicker start; a fresh one is tried where that fits any worse than it did.
    let best = last && refine(problem, assess(problem, last.coefficients), 8);
    if (!best || !last || point % 8 === 0 || !(best.cost < 1.5 * last.cost)) {
      const fresh = refine(problem, solveLinearised(problem), 8);
      if (!best || !(best.cost < fresh.cost)) best = fresh;
    }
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
    last = best;
  }
  return { coefficients, fitted };
}
