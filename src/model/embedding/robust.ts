import { fractionOf } from "../../board/tunables.js";
import { spread, subset } from "../fit-data.js";
import { createLeverage } from "../leverage.js";
import { isOutlying, medianOf, stateErrors } from "../outliers.js";
import { distinctTerms } from "../plan.js";
import type { EmbeddingData } from "./elements.js";
import { isLarge } from "./point-problem.js";
import { createShapeFitter, ridgeFor, type ShapeFit } from "./shape-fit.js";

const STEPS = 40;
/** A state is worth a fit without it when its error, allowing for its leverage, is this many times the median. */
const SUSPICION = { first: 2.5, afterFalseAlarm: 10 };
/** A state is bad, too, if the others are fitted this many times more closely without it. */
const RELIEF = 5;
/** A fit extrapolates to a state that alone holds the end of a range. It may miss by `perGap` × the gap more, up to `most`. */
const EDGE_ALLOWANCE = { perGap: 150, most: 30 };
/** Up to this many states, one that is far off can bend the curves so much that another looks worse. */
const FEW_STATES = 64;
/** −45 dB. A state that is far off leaves more than this. */
const POOR_VARIANCE = 3e-5;

/**
 * Fits the shapes and finds the states that disagree with the rest. One bad state spreads its error over all, so
 * suspects are set aside one by one, and each is judged by a fit that saw none of them.
 */
export function fitRobustly(data: EmbeddingData): { fit: ShapeFit; outliers: number[] } {
  const count = data.biases.length;
  const fitter = createShapeFitter(data);
  const without = (states: readonly number[]): ShapeFit => fitter(weightsWithout(count, states), STEPS);
  const most = Math.min(8, Math.floor(count / 6), count - distinctTerms(data.elements.map(({ leader }) => leader)) - 4);
  // Among hundreds of states some always stand out a little, and one bad state has little hold on the fit.
  const first = isLarge(2 ** data.elements.length) ? SUSPICION.afterFalseAlarm : SUSPICION.first;
  const suspects: number[] = [];
  let fit = without([]);
  let found = { fit, outliers: [] as number[] };
  let scores = standardisedErrors(data, fit, suspects);
  for (let suspicion = first; suspects.length < most; ) {
    const top = Math.max(...scores.filter((_, state) => !suspects.includes(state)));
    const gross = count <= FEW_STATES && fit.variance > POOR_VARIANCE ? grossOutlier(data, suspects) : undefined;
    if (gross === undefined && (top < suspicion * medianOf(scores) || !isOutlying(top, 0))) break;
    const suspect = gross ?? scores.indexOf(top);
    suspects.push(suspect);
    const before = fit.variance;
    fit = without(suspects);
    suspicion = fit.variance < 0.75 * before ? first : SUSPICION.afterFalseAlarm;
    scores = standardisedErrors(data, fit, suspects);
    const relieved = RELIEF * fit.variance < before && allowance(data, suspect) < EDGE_ALLOWANCE.most / 2;
    const outliers = suspects.filter((state) =>
      isOutlying(scores[state], state === suspect && relieved ? 0 : allowance(data, state) * fit.variance),
    );
    if (outliers.length > found.outliers.length) {
      found = { fit: outliers.length === suspects.length ? fit : without(outliers), outliers };
    }
  }
  return found;
}

function weightsWithout(count: number, states: readonly number[]): Float64Array {
  return new Float64Array(count).map((_, state) => (states.includes(state) ? 0 : 1));
}

/** The state without which the nominal curves fit far better than without any other, if there is one. */
function grossOutlier(data: EmbeddingData, setAside: readonly number[]): number | undefined {
  const all = [...data.biases.keys()];
  const fitter = createShapeFitter(subset(data, spread(data.frequencies.length, 4), all));
  const variances = all.map((state) => fitter(weightsWithout(all.length, [...setAside, state]), 0).variance);
  const least = Math.min(...variances);
  return 2 * least < medianOf(variances) ? variances.indexOf(least) : undefined;
}

function allowance({ across, ranges }: EmbeddingData, state: number): number {
  const gaps = ranges.map((range, v) => {
    const own = fractionOf(range, across[state][v]);
    const others = across.filter((_, other) => other !== state).map((values) => fractionOf(range, values[v]));
    return Math.max(Math.min(...others) - own, own - Math.max(...others));
  });
  return Math.min(EDGE_ALLOWANCE.most, Math.max(1, EDGE_ALLOWANCE.perGap * Math.max(...gaps)));
}

/** Each state's mean squared error, over the share of the noise that its leverage lets one expect there. */
function standardisedErrors(data: EmbeddingData, fit: ShapeFit, setAside: readonly number[]): Float64Array {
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
