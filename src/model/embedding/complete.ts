import type { VoltageRange } from "../../board/bounds.js";
import { tunablesOf } from "../../board/tunables.js";
import { powerDb } from "../../rf/complex.js";
import type { FitData } from "../fit-data.js";
import { curveOf, type FittedModel } from "../fitted.js";
import { outlyingStates, reportOn, stateErrors } from "../outliers.js";
import { levelsOf } from "../state-space.js";
import { errorWarnings } from "../warnings.js";
import { solveCoefficients } from "./coefficients.js";
import { unlearnedBits } from "./coverage.js";
import { type LearnedEmbedding, weightsOf } from "./learn.js";
import { ridgeFor } from "./shape-fit.js";

/** The model with its error on held-out states, and with the warnings that follow from that after `warnings`. */
export function withError(model: FittedModel, heldOut: number | undefined, warnings: readonly string[]): FittedModel {
  const crossValidatedDb = Math.max(model.report.residualDb, powerDb(heldOut ?? 0));
  const all = [...warnings, ...model.report.warnings, ...errorWarnings(model.board, crossValidatedDb, heldOut)];
  return { ...model, report: { ...model.report, crossValidatedDb, warnings: all } };
}

/** Solves every frequency. */
export function completeEmbedding(learned: LearnedEmbedding): FittedModel {
  const { data, smooth, variance } = learned;
  const { board, frequencies, z0, parameters } = data;
  const count = data.biases.length;
  const solve = (late: readonly number[]) => {
    const outliers = [...learned.outliers, ...late].sort((a, b) => a - b);
    const curves = learned.curves.map(curveOf);
    const { coefficients, fitted } = solveCoefficients(smooth, curves, weightsOf(count, outliers), ridgeFor(variance));
    return { coefficients, outliers, errors: stateErrors(data.values, fitted, count) };
  };
  let solved = solve([]);
  // The curves saw only some frequencies and states; an outlier may lie among the others.
  const late = outlyingStates(solved.errors).filter((state) => !learned.outliers.includes(state));
  if (late.length > 0) solved = solve(late);
  // Some may only have shared in another's error.
  const confirmed = outlyingStates(solved.errors).filter((state) => late.includes(state));
  const { coefficients, outliers, errors } = confirmed.length < late.length ? solve(confirmed) : solved;
  return {
    ...{ kind: "embedding", board, frequencies, z0, parameters, coefficients },
    curves: learned.curves,
    ranges: knownRanges(data),
    report: reportOn(data, errors, outliers),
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
