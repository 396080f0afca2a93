import type { VoltageRange } from "../../board/bounds.js";
import { tunablesOf } from "../../board/tunables.js";
import { type Finding, finding } from "../../findings/finding.js";
import { powerDb } from "../../rf/complex.js";
import type { FitData } from "../fit-data.js";
import { curveOf, type FitReport, type FittedModel } from "../fitted.js";
import { reportOn, stateErrors, withoutGrossOutliers } from "../outliers.js";
import { levelsOf } from "../state-space.js";
import { solveCoefficients } from "./coefficients.js";
import { unlearnedBits } from "./coverage.js";
import { type LearnedEmbedding, weightsOf } from "./learn.js";
import { ridgeFor } from "./shape-fit.js";

const POOR_FIT_DB = -35;

/** The model with its error on held-out states, which is undefined where none could be held out, and how it was chosen. */
export function withError(
  model: FittedModel,
  heldOut: number | undefined,
  ofStates: readonly Finding[],
  choice: Pick<FitReport, "method" | "candidates">,
): FittedModel {
  const crossValidatedDb = Math.max(model.report.residualDb, powerDb(heldOut ?? 0));
  const findings = [...ofStates, ...model.report.findings];
  if (heldOut === undefined) findings.push(finding("not-cross-validated", {}));
  if (crossValidatedDb > POOR_FIT_DB) findings.push(finding("predicts-poorly", { errorDb: crossValidatedDb }));
  return { ...model, report: { ...model.report, ...choice, crossValidatedDb, findings } };
}

/** Solves every frequency. */
export function completeEmbedding(learned: LearnedEmbedding): FittedModel {
  const { data, smooth, variance } = learned;
  const { board, frequencies, z0, parameters } = data;
  const count = data.biases.length;
  const without = (states: readonly number[]) => {
    const curves = learned.curves.map(curveOf);
    const { coefficients, fitted } = solveCoefficients(smooth, curves, weightsOf(count, states), ridgeFor(variance));
    return { coefficients, errors: stateErrors(data.values, fitted, count) };
  };
  // The curves saw only some frequencies and states; an outlier may lie among the others.
  const { fit, outliers } = withoutGrossOutliers(without(learned.outliers), without, learned.outliers);
  return {
    ...{ kind: "embedding", board, frequencies, z0, parameters, coefficients: fit.coefficients },
    curves: learned.curves,
    ranges: knownRanges(data),
    states: data.across.filter((_, state) => !outliers.includes(state)),
    report: reportOn(data, fit.errors, outliers),
  };
}

/** Once every bit of a bank is known, so is every code, whether or not the states reached the least and the greatest. */
function knownRanges({ board, across, ranges }: FitData): VoltageRange[] {
  return tunablesOf(board).map((tunable, v) => {
    const { bits } = ranges[v];
    const isWhole = bits && unlearnedBits(bits, levelsOf(across, v)).length === 0;
    const { minVolts, maxVolts } = isWhole ? tunable : ranges[v];
    return { minVolts, maxVolts };
  });
}
