import { type Board, hasNetlist } from "../../board/board.js";
import type { VoltageRange } from "../../board/bounds.js";
import { tunablesOf } from "../../board/tunables.js";
import { InputError } from "../../findings/errors.js";
import { powerDb } from "../../rf/complex.js";
import { type FitData, type FitRange, fitData } from "../fit-data.js";
import { curveOf, type FittedModel, type Sample } from "../fitted.js";
import { isOutlying, medianOf, outlierWarnings, stateErrors } from "../outliers.js";
import { levelsOf } from "../state-space.js";
import { errorWarnings } from "../warnings.js";
import { solveCoefficients } from "./coefficients.js";
import { checkCoverage, unlearnedBits } from "./coverage.js";
import { netlistElements } from "./elements.js";
import { type LearnedEmbedding, learnEmbedding, OUTLIER_WEIGHT, weightsOf } from "./learn.js";
import { ridgeFor } from "./shape-fit.js";

/**
 * Fits the embedding model to measured `samples`: a curve for each tunable part of the board's netlist, and whatever
 * fixed network surrounds them. Throws `InputError`, with the states to add, if the samples cannot determine it.
 */
export function fitEmbedding(board: Board, samples: readonly Sample[], range: FitRange = {}): FittedModel {
  return embeddingOf(fitData(board, samples, samples.length, range));
}

export function embeddingOf(data: FitData): FittedModel {
  if (!hasNetlist(data.board)) {
    throw new InputError(`Board ${data.board.name} has no parts, so its elements are unknown. Use fitModel.`);
  }
  const warnings = checkCoverage(data);
  const learned = learnEmbedding({ ...data, elements: netlistElements(data) });
  return withError(completeEmbedding(learned), learned.heldOutError(), warnings);
}

/** The model with its error on held-out states, and with the warnings that follow from that after `warnings`. */
export function withError(model: FittedModel, heldOut: number | undefined, warnings: readonly string[]): FittedModel {
  const crossValidatedDb = Math.max(model.report.residualDb, powerDb(heldOut ?? 0));
  const all = [...warnings, ...model.report.warnings, ...errorWarnings(model.board, crossValidatedDb, heldOut)];
  return { ...model, report: { ...model.report, crossValidatedDb, warnings: all } };
}

/** Solves every frequency. The report holds the error of the fit itself, and no cross-validated one yet. */
export function completeEmbedding(learned: LearnedEmbedding): FittedModel {
  const { data, smooth, variance } = learned;
  const { board, frequencies, z0, parameters } = data;
  const count = data.biases.length;
  const weights = weightsOf(count, learned.outliers);
  const solve = (): { coefficients: Float64Array; errors: Float64Array } => {
    const { coefficients, fitted } = solveCoefficients(
      smooth,
      learned.curves.map(curveOf),
      weights,
      ridgeFor(variance),
    );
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
  const warnings = outlierWarnings(data, outliers, errors);
  return {
    ...{ kind: "embedding", board, frequencies, z0, parameters, coefficients },
    curves: learned.curves,
    ranges: knownRanges(data),
    report: { states: count, residualDb, crossValidatedDb: residualDb, outliers, warnings, values: [] },
  };
}

/** Once every bit of a bank is known, so is every code, whether or not the states reached the least and the greatest. */
function knownRanges({ board, across, ranges }: FitData): VoltageRange[] {
  return tunablesOf(board).map((tunable, v) => {
    const isWhole = tunable.bits && unlearnedBits(tunable.bits, levelsOf(across, v)).length === 0;
    const { minVolts, maxVolts } = isWhole ? tunable : ranges[v];
    return { minVolts, maxVolts };
  });
}
