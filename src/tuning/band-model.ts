import { type BoardModel, createEvaluator, type Evaluator, modelAtPoints } from "../model/multilinear.js";
import { applyStencils, stencilAt } from "./resample.js";

/**
 * Evaluates a model between its own frequencies. It interpolates S, not the coefficients: where N and D nearly share
 * a factor, a fit's coefficients may jump from point to point while their ratio stays smooth.
 */
export function evaluatorAt(model: BoardModel, frequencies: Float64Array): Evaluator {
  const wanted = Array.from(frequencies, (hz) => stencilAt(model.frequencies, hz));
  const support = [...new Set(wanted.flatMap(({ points }) => points))];
  const position = new Map(support.map((point, index) => [point, index]));
  const stencils = wanted.map(({ points, weights }) => ({
    points: points.map((point) => position.get(point) as number),
    weights,
  }));
  const evaluate = createEvaluator(modelAtPoints(model, support));
  const size = 2 * model.z0.length ** 2;
  const s = new Float64Array(frequencies.length * size);
  return (across) => {
    applyStencils(stencils, evaluate(across), size, s);
    return s;
  };
}
