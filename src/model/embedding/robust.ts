import type { FitData } from "../fit-data.js";
import { stateFolds } from "../folds.js";
import { createLeverage } from "../leverage.js";
import { isOutlying, medianOf, stateErrors } from "../outliers.js";
import { distinctTerms } from "../plan.js";
import { createShapeFitter, ridgeFor, type ShapeFit } from "./shape-fit.js";

const STEPS = 40;
/** Without the one state at the end of a range, a fit extrapolates to it, so it may miss by this much more. */
const EDGE_ALLOWANCE = 30;
/** A state is worth a fit without it when its error, allowing for its leverage, is this many times the median. */
const SUSPICION = { first: 2.5, afterFalseAlarm: 10 };

/**
 * Fits the shapes and finds the states that disagree with the rest. One bad state spreads its error over all, so
 * suspects are set aside one by one, and each is judged by a fit that saw none of them.
 */
export function fitRobustly(data: FitData): { fit: ShapeFit; outliers: number[] } {
  const count = data.biases.length;
  const fitter = createShapeFitter(data);
  const without = (states: readonly number[]): ShapeFit =>
    fitter(
      Float64Array.from(data.biases, (_, state) => (states.includes(state) ? 0 : 1)),
      STEPS,
    );
  const most = Math.min(8, Math.floor(count / 6), count - distinctTerms(data.board) - 4);
  const inner = new Set(stateFolds(data, [...data.biases.keys()]).flat());
  const allowance = (state: number): number => (inner.has(state) ? 1 : EDGE_ALLOWANCE);
  const suspects: number[] = [];
  let fit = without([]);
  let found = { fit, outliers: [] as number[] };
  let scores = standardisedErrors(data, fit, suspects);
  for (let suspicion = SUSPICION.first; suspects.length < most; ) {
    const top = Math.max(...scores.filter((_, state) => !suspects.includes(state)));
    if (top < suspicion * medianOf(scores) || !isOutlying(top, 0)) break;
    suspects.push(scores.indexOf(top));
    const before = fit.variance;
    fit = without(suspects);
    suspicion = fit.variance < 0.75 * before ? SUSPICION.first : SUSPICION.afterFalseAlarm;
    scores = standardisedErrors(data, fit, suspects);
    const outliers = suspects.filter((state) => isOutlying(scores[state], allowance(state) * fit.variance));
    if (outliers.length > found.outliers.length) {
      found = { fit: outliers.length === suspects.length ? fit : without(outliers), outliers };
    }
  }
  return found;
}

/** Each state's mean squared error, over the share of the noise that its leverage lets one expect there. */
function standardisedErrors(data: FitData, fit: ShapeFit, setAside: readonly number[]): Float64Array {
  const count = data.biases.length;
  const shares = new Float64Array(count);
  for (const [point, { inverse }] of fit.solutions.entries()) {
    const terms = fit.terms[point];
    const rows = data.biases.map((_, state) => {
      const size = Math.hypot(inverse[2 * state], inverse[2 * state + 1]);
      return new Float64Array(2 * terms.length).map((_, at) => size * terms[at >> 1][2 * state + (at & 1)]);
    });
    const leverage = createLeverage(terms.length, ridgeFor(fit.variance));
    for (const [state, row] of rows.entries()) if (!setAside.includes(state)) leverage.add(row);
    for (const [state, row] of rows.entries())
      shares[state] += 1 + (setAside.includes(state) ? 1 : -1) * leverage.of(row);
  }
  const fitted = fit.solutions.map((solution) => solution.fitted);
  return stateErrors(data.values, fitted, count).map((error, state) => (error * fitted.length) / shares[state]);
}
