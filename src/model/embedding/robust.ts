import { fractionOf } from "../../board/tunables.js";
import { medianOf } from "../../numerics/outliers.js";
import { spread, subset } from "../fit-data.js";
import { createLeverage } from "../leverage.js";
import { stateErrors, withoutOutliers } from "../outliers.js";
import { distinctTerms } from "../plan.js";
import type { EmbeddingData } from "./elements.js";
import { createShapeFitter, fittedBy, ridgeFor, type ShapeFit } from "./shape-fit.js";

const STEPS = 40;
/** A fit extrapolates to a state that alone holds the end of a range. It may miss by `perGap` × the gap more, up to `most`. */
const EDGE_ALLOWANCE = { perGap: 150, most: 30 };
/** Up to this many states, one that is far off can bend the curves so much that another looks worse. */
const FEW_STATES = 64;
/** −45 dB. A state that is far off leaves more than this. */
const POOR_VARIANCE = 3e-5;

/** Fits the shapes and finds the states that disagree with the rest. */
export function fitRobustly(data: EmbeddingData): { fit: ShapeFit; outliers: number[] } {
  const count = data.biases.length;
  const fitter = createShapeFitter(data);
  const without = (states: readonly number[]) => {
    const fit = fitter(weightsWithout(count, states), STEPS);
    const errors = stateErrors(data.values, fittedBy(fit), count);
    const shares = noiseShares(data, fit, states);
    for (const state of states) shares[state] *= allowance(data, state);
    return { ...fit, errors, studentised: errors.map((error, state) => error / shares[state]) };
  };
  return withoutOutliers(without([]), without, {
    most: Math.min(8, Math.floor(count / 6), count - distinctTerms(data.elements.map(({ leader }) => leader)) - 4),
    suspect: ({ variance }, leftOut) =>
      count <= FEW_STATES && variance > POOR_VARIANCE ? grossOutlier(data, leftOut) : undefined,
  });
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
    const place = fractionOf(range, across[state][v]);
    const others = across.filter((_, other) => other !== state).map((values) => fractionOf(range, values[v]));
    return Math.max(Math.min(...others) - place, place - Math.max(...others));
  });
  return Math.min(EDGE_ALLOWANCE.most, Math.max(1, EDGE_ALLOWANCE.perGap * Math.max(...gaps)));
}

/** The share of the noise's variance that each state's leverage lets one expect in its error. */
function noiseShares(data: EmbeddingData, fit: ShapeFit, setAside: readonly number[]): Float64Array {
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
  return shares.map((share) => share / fit.solutions.length);
}
