import { powerDb } from "../../rf/complex.js";
import { parameterIndex } from "../../rf/network.js";
import { type Board, varactorsOf } from "../board.js";
import { type FitData, type FitRange, fitData, spread, subset } from "../fit-data.js";
import { type FittedModel, modelOf, type Sample } from "../fitted.js";
import { SHAPE_SIZE, tabulate } from "./curves.js";
import { assess, type PointSolution, refine, solveLinearised } from "./point.js";
import { createShapeFitter, ridgeFor } from "./shape-fit.js";
import { termColumns } from "./terms.js";

/** Fits the embedding model: the varactors' curves, and whatever fixed network surrounds them. */
export function fitEmbedding(board: Board, samples: readonly Sample[], range: FitRange = {}): FittedModel {
  return embeddingOf(fitData(board, samples, samples.length, range));
}

export function embeddingOf(data: FitData): FittedModel {
  const { board, frequencies, z0, parameters } = data;
  const n = data.biases.length;
  const few = subset(data, spread(frequencies.length, 16), spread(n, 300));
  const fitter = createShapeFitter(few);
  const fit = fitter(new Float64Array(few.biases.length).fill(1), 40);
  const curves = varactorsOf(board).map((varactor, v) =>
    tabulate(varactor, data.ranges[v], fit.shapes.slice(v * SHAPE_SIZE)),
  );
  const width = 2 * (z0.length ** 2 + 1);
  const count = 2 ** curves.length;
  const coefficients = new Float64Array(count * frequencies.length * width).fill(Number.NaN);
  const report = {
    states: n,
    residualDb: 0,
    crossValidatedDb: powerDb(2 * fit.variance),
    outliers: [],
    warnings: [],
    values: [],
  };
  const model: FittedModel = { kind: "embedding", board, frequencies, z0, parameters, curves, coefficients, report };
  const loads = modelOf(model).curves.map((curve, v) => data.across.map((across) => curve(across[v])));
  const offsets = [...parameters.map((name) => 2 * parameterIndex(name, z0.length)), width - 2];
  const weights = new Float64Array(n).fill(1);
  let last: PointSolution | undefined;
  let squares = 0;
  for (const [point, hz] of frequencies.entries()) {
    const problem = {
      terms: termColumns(loads, n, hz),
      values: data.values[point],
      weights,
      ridge: ridgeFor(fit.variance),
    };
    const fresh = refine(problem, solveLinearised(problem), 6);
    const kept = last && refine(problem, assess(problem, last.coefficients), 6);
    last = kept && kept.cost < fresh.cost ? kept : fresh;
    squares += last.squares;
    for (const [p, offset] of offsets.entries()) {
      for (let t = 0; t < count; t++) {
        coefficients.set(
          last.coefficients.subarray(2 * (p * count + t), 2 * (p * count + t + 1)),
          (t * frequencies.length + point) * width + offset,
        );
      }
    }
  }
  report.residualDb = powerDb(squares / (n * frequencies.length * parameters.length));
  return model;
}
