import { CholeskyDecomposition } from "ml-matrix";
import { seededRandom } from "../../base/random.js";
import { type Board, hasNetlist } from "../../board/board.js";
import { acrossTunables } from "../../board/tunables.js";
import { InputError } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";
import { covarianceOf, heldOutExcess } from "../../numerics/least-squares.js";
import { powerDb } from "../../rf/complex.js";
import { type FitData, type FitRange, fitData, withoutStates } from "../fit-data.js";
import type { FittedModel, Sample } from "../fitted.js";
import { stateFolds } from "../folds.js";
import { reportOn, withoutGrossOutliers } from "../outliers.js";
import { stateAt, stateKey } from "../state-space.js";
import { fitNetlist, MOST_STATES, type NetlistFit, netlistErrors } from "./netlist-fit.js";
import { poseCircuit } from "./problem.js";
import { coefficientsOf, curvesOf, response } from "./response.js";
import { fittedValues } from "./values.js";

const MOST_TRACE_POINTS = 600;
const MOST_UNKNOWNS = 250;
const POOR_FIT_DB = -30;
const STEPS = 60;
/** A step of this many standard deviations is small enough for the response to be linear in it. */
const SMALL_SHARE = 0.01;

/**
 * Fits the netlist of `board` (part values, parasitics and feed lines) to the measured `samples`, over the frequencies in
 * `range`. Returns a model whose report lists the values. Throws `InputError` if the board has no netlist, was measured
 * with its antenna on, or the samples are illegal, unlike each other or too few.
 */
export function fitCircuit(board: Board, samples: readonly Sample[], range: FitRange = {}): FittedModel {
  return circuitOf(fitData(board, samples, samples.length, range));
}

export function circuitOf(data: FitData): FittedModel {
  const { board, frequencies, z0, parameters } = data;
  if (!hasNetlist(board)) {
    throw unsuitable(`Board ${board.name} has no parts, so there is no circuit to fit.`, "auto");
  }
  if (z0.length < board.ports.length) {
    throw unsuitable(
      `A circuit fit needs all ${board.ports.length} ports of board ${board.name}, and these data were measured with the antenna on.`,
      "embedding",
    );
  }
  const posed = poseCircuit(data);
  const { unknowns, build } = posed;
  refuseTooFew(data, unknowns.length);
  const count = data.biases.length;
  const options = { posed, steps: STEPS, points: Math.ceil(MOST_TRACE_POINTS / Math.min(count, MOST_STATES)) };
  const without = (states: readonly number[], start?: readonly number[]) => {
    const fit = fitNetlist(withoutStates(data, states), { ...options, start });
    return { ...fit, errors: netlistErrors(fit, data) };
  };
  const whole = without([]);
  const { fit, outliers } = withoutGrossOutliers(whole, (states) => without(states, whole.estimate.x));

  const built = build(fit.estimate.x);
  const report = reportOn(data, fit.errors, outliers);
  const { residualDb } = report;
  const crossValidatedDb = powerDb(10 ** (residualDb / 10) + Math.max(heldOutGrowth(fit), uncertaintyBetween(fit)));
  const findings = [...report.findings];
  if (residualDb > POOR_FIT_DB) findings.push(finding("poor-circuit", { errorDb: residualDb }));
  return {
    ...{ kind: "circuit", board, frequencies, z0, parameters },
    curves: curvesOf(built, data),
    coefficients: coefficientsOf(built, data),
    states: data.across.filter((_, state) => !outliers.includes(state)),
    report: { ...report, crossValidatedDb, findings, values: fittedValues(unknowns, fit.estimate) },
  };
}

function unsuitable(text: string, kind: "auto" | "embedding"): InputError {
  return new InputError(finding("unsuitable-kind", { text, kind }));
}

function refuseTooFew({ across, frequencies, parameters }: FitData, unknowns: number): void {
  const known = 2 * new Set(across.map(stateKey)).size * frequencies.length * parameters.length;
  if (known < 2 * unknowns) {
    throw new InputError(
      `${known} measured numbers cannot determine the circuit's ${unknowns} values; ` +
        `that takes at least ${2 * unknowns}. Add states at other voltages, or frequencies.`,
      { code: "too-few-states" },
    );
  }
  if (unknowns > MOST_UNKNOWNS) {
    throw unsuitable(`The circuit has ${unknowns} values, more than the limit of ${MOST_UNKNOWNS} in a fit.`, "auto");
  }
}

/**
 * The mean squared error at unmeasured states that follows from the uncertainty of the fitted values. From few states
 * this is most of the error, and holding states out does not show it.
 */
function uncertaintyBetween({ posed, part, estimate }: NetlistFit): number {
  const random = seededRandom(1);
  const across = Array.from({ length: 24 }, () => {
    return acrossTunables(part.board, stateAt(part.board, part.ranges.map(random), part.ranges));
  });
  const probe = { ...part, across, frequencies: part.frequencies.filter((_, point) => point % 6 === 0) };
  const valuesAt = (x: readonly number[]): number[] => response(posed.build(x), probe).flatMap((values) => [...values]);
  const fitted = valuesAt(estimate.x);
  // The columns of this factor are independent errors of one standard deviation each.
  const factor = new CholeskyDecomposition(covarianceOf(estimate)).lowerTriangularMatrix;
  let squares = 0;
  for (const column of factor.transpose().to2DArray()) {
    const moved = valuesAt(estimate.x.map((value, at) => value + SMALL_SHARE * column[at]));
    for (const [at, value] of moved.entries()) squares += ((value - fitted[at]) / SMALL_SHARE) ** 2;
  }
  return (2 * squares) / fitted.length;
}

/** How much larger the mean squared error is on held-out states, or on held-out frequencies if no state can be spared. */
function heldOutGrowth({ part, estimate }: NetlistFit): number {
  const count = part.biases.length;
  const rows = [...estimate.errors.keys()];
  const byState = stateFolds(part, [...part.biases.keys()]).map((fold) =>
    rows.filter((row) => fold.includes((row >> 1) % count)),
  );
  const byPoint = [0, 1, 2, 3].map((fold) =>
    rows.filter((row) => Math.floor(row / part.values[0].length) % 4 === fold),
  );
  return 2 * heldOutExcess(estimate, byState.length > 0 ? byState : byPoint);
}
