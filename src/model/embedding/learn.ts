import { crossValidate, type Fold } from "../../numerics/cross-validation.js";
import { type FitData, spread, subset } from "../fit-data.js";
import { curveOf, type FittedCurve } from "../fitted.js";
import { levelFolds, stateFolds } from "../folds.js";
import { stateErrors } from "../outliers.js";
import { scattered } from "../state-space.js";
import { solveCoefficients } from "./coefficients.js";
import { denoise } from "./denoise.js";
import type { EmbeddingData } from "./elements.js";
import { isLarge } from "./point-problem.js";
import { fitRobustly } from "./robust.js";
import { createShapeFitter, fittedBy, ridgeFor } from "./shape-fit.js";

// Everything but the tunable elements is a fixed linear network, whatever its layout. So at one frequency, with g_k the
// reflection of element k, each S_ij is exactly N_ij(g) / D(g), where N_ij and the shared D are linear in each g_k. Only
// the elements' curves remain, and they are the same at all frequencies. They are fitted at a few frequencies, with the
// coefficients solved inside that fit, then refined on traces smoothed over frequency. Last, every frequency is solved.

/** The factor on an outlier's error. */
const OUTLIER_WEIGHT = 1e-4;
/** Multiplications per frequency to spend on cross-validation. Large problems run only some of the folds. */
const EFFORT = 1e7;

/** An embedding whose curves are known, and whose coefficients are still to be solved at every frequency. */
export interface LearnedEmbedding {
  readonly data: EmbeddingData;
  /** The data with the noise smoothed away over frequency. */
  readonly smooth: EmbeddingData;
  readonly curves: readonly FittedCurve[];
  readonly variance: number;
  readonly outliers: readonly number[];
  /** The mean squared error on held-out states before any smoothing, with the curves fitted again too, if any can be spared. */
  heldOutError(): number | undefined;
  /** Its values for all states at the `probePoints`, when it is fitted again without some states. */
  fittedWithout(held: readonly number[]): FitData["values"];
}

/** The curves are the same at all frequencies, so a few are enough to learn them and to compare models. */
export function probePoints({ frequencies, ranges }: FitData): number[] {
  return spread(frequencies.length, 16 >> Math.max(0, ranges.length - 4));
}

export function weightsOf(count: number, outliers: readonly number[]): Float64Array {
  return new Float64Array(count).map((_, state) => (outliers.includes(state) ? OUTLIER_WEIGHT : 1));
}

export function learnEmbedding(data: EmbeddingData): LearnedEmbedding {
  const count = data.biases.length;
  const terms = 2 ** data.elements.length;
  const points = probePoints(data);
  const states = scattered(data.across, Math.max(160, 6 * terms), data.ranges);
  const measured = subset(data, points, states);
  const rough = fitRobustly(measured);
  const outliers = rough.outliers.map((outlier) => states[outlier]);
  const weights = weightsOf(count, outliers);
  // Many states average the noise away by themselves, and smoothing could only add its bias.
  const smooth = count > 40 * terms ? data : denoise(data, weights, 1.5 * rough.fit.variance);
  const fitter = createShapeFitter(subset(smooth, points, states));
  const sampleWeights = weightsOf(states.length, rough.outliers);
  const fit = fitter(sampleWeights, 10, rough.fit);
  const curves = data.elements.map((element, v) => element.stored(fit.shapes[v]));
  const refitted = (held: Fold, steps: number): FitData["values"] => {
    const others = sampleWeights.map((weight, state) => (held.includes(state) ? 0 : weight));
    // The hundreds of states of a large fit fix the curves so well that they need not be fitted again.
    return fittedBy(held.length > 0 ? fitter(others, isLarge(terms) ? 0 : steps, fit) : fit);
  };
  let ofAll: FitData["values"] | undefined;
  return {
    ...{ data, smooth, curves, outliers, variance: fit.variance },
    heldOutError() {
      const sound = [...states.keys()].filter((state) => sampleWeights[state] === 1);
      const cost = states.length * data.parameters.length * (2 * terms + fit.shapes.flat().length) ** 2;
      const means = [stateFolds(measured, sound), levelFolds(measured, sound)].flatMap(
        (folds) =>
          crossValidate(folds.slice(0, Math.max(3, Math.round(EFFORT / cost))), (held) => {
            const errors = stateErrors(measured.values, refitted(held, 1), states.length);
            return (state) => errors[state];
          }) ?? [],
      );
      return means.length > 0 ? Math.max(...means) : undefined;
    },
    fittedWithout(held) {
      if (states.length === count) return refitted(held, 2);
      // With so many states for each unknown, the fit hardly changes without a few of them.
      const all = subset(smooth, points, [...weights.keys()]);
      ofAll ??= solveCoefficients(all, curves.map(curveOf), weights, ridgeFor(fit.variance)).fitted;
      return ofAll;
    },
  };
}
