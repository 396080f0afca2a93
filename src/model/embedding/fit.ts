import { powerDb } from "../../rf/complex.js";
import { type Board, varactorsOf } from "../board.js";
import { type FitData, type FitRange, fitData, spread, subset } from "../fit-data.js";
import { curveOf, type FittedCurve, type FittedModel, type Sample } from "../fitted.js";
import { isOutlying, medianOf, outlierWarnings, stateErrors } from "../outliers.js";
import { scattered } from "../state-space.js";
import { solveCoefficients } from "./coefficients.js";
import { checkCoverage } from "./coverage.js";
import { crossValidate } from "./cross-validate.js";
import { SHAPE_SIZE, tabulate } from "./curves.js";
import { denoise } from "./denoise.js";
import { fitRobustly } from "./robust.js";
import { createShapeFitter, ridgeFor } from "./shape-fit.js";

/** The factor on an outlier's error. */
const OUTLIER_WEIGHT = 1e-4;
const POOR_FIT_DB = -35;

/** Fits the embedding model: the varactors' curves, and whatever fixed network surrounds them. */
export function fitEmbedding(board: Board, samples: readonly Sample[], range: FitRange = {}): FittedModel {
  return embeddingOf(fitData(board, samples, samples.length, range));
}

export function embeddingOf(data: FitData): FittedModel {
  const { board, frequencies, z0, parameters } = data;
  const warnings = checkCoverage(data);
  const count = data.biases.length;
  const weights = new Float64Array(count).fill(1);
  const { smooth, curves, variance, heldOutError } = learnCurves(data, weights);
  const solve = (): { coefficients: Float64Array; errors: Float64Array } => {
    const { coefficients, fitted } = solveCoefficients(smooth, curves.map(curveOf), weights, ridgeFor(variance));
    return { coefficients, errors: stateErrors(data.values, fitted, count) };
  };
  let { coefficients, errors } = solve();
  // The curves saw only some frequencies and states; an outlier may lie among the others.
  const typical = medianOf(errors);
  const late = [...weights.keys()].filter((state) => weights[state] === 1 && isOutlying(errors[state], typical));
  for (const state of late) weights[state] = OUTLIER_WEIGHT;
  if (late.length > 0) ({ coefficients, errors } = solve());
  // Some may only have shared in another's error.
  const typicalNow = medianOf(errors);
  const cleared = late.filter((state) => !isOutlying(errors[state], typicalNow));
  for (const state of cleared) weights[state] = 1;
  if (cleared.length > 0) ({ coefficients, errors } = solve());

  const outliers = [...weights.keys()].filter((state) => weights[state] < 1);
  const sound = errors.filter((_, state) => weights[state] === 1);
  const residualDb = powerDb(sound.reduce((a, b) => a + b) / sound.length);
  const crossValidatedDb = Math.max(residualDb, powerDb(heldOutError ?? 0));
  warnings.push(...outlierWarnings(data, outliers, errors));
  if (heldOutError === undefined) warnings.push("No state could be held out, so the error is that of the fit itself.");
  if (crossValidatedDb > POOR_FIT_DB) {
    warnings.push(
      `The model predicts poorly (${crossValidatedDb.toFixed(0)} dB). ` +
        "Measure more states, and check the noise, the settling time and the board file's varactors.",
    );
  }
  const report = { states: count, residualDb, crossValidatedDb, outliers, warnings, values: [] };
  return { kind: "embedding", board, frequencies, z0, parameters, curves, coefficients, report };
}

/** Also smooths the data and cross-validates, and lowers the `weights` of the outliers that it meets. */
function learnCurves(
  data: FitData,
  weights: Float64Array,
): { smooth: FitData; curves: FittedCurve[]; variance: number; heldOutError: number | undefined } {
  // The curves are the same at all frequencies and in all states, so a few of each are enough to learn them.
  const terms = 2 ** data.ranges.length;
  const points = spread(data.frequencies.length, terms > 16 ? 8 : 16);
  const states = scattered(data.across, Math.max(160, 6 * terms));
  const measured = subset(data, points, states);
  const rough = fitRobustly(measured);
  for (const outlier of rough.outliers) weights[states[outlier]] = OUTLIER_WEIGHT;
  // Many states average the noise away by themselves, and smoothing could only add its bias.
  const smooth = weights.length > 40 * terms ? data : denoise(data, weights, 1.5 * rough.fit.variance);
  const fitter = createShapeFitter(subset(smooth, points, states));
  const ownWeights = Float64Array.from(states, (state) => weights[state]);
  const fit = fitter(ownWeights, 10, rough.fit);
  return {
    smooth,
    curves: varactorsOf(data.board).map((varactor, v) =>
      tabulate(varactor, data.ranges[v], fit.shapes.slice(v * SHAPE_SIZE)),
    ),
    variance: fit.variance,
    heldOutError: crossValidate(measured, fitter, fit, ownWeights),
  };
}
