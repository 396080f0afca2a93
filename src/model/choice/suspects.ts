import { SAME_VOLTS } from "../../board/bounds.js";
import { fractionOf } from "../../board/tunables.js";
import { medianOf } from "../../numerics/outliers.js";
import type { LearnedEmbedding } from "../embedding/learn.js";
import type { FitData } from "../fit-data.js";
import { innerStates } from "../folds.js";
import { addInterpolant } from "../interpolant/basis.js";
import { kernelSmoother } from "../interpolant/kernel.js";
import { isOutlying } from "../outliers.js";
import { freeTunables } from "../state-space.js";
import { meanSquare, rowsOf } from "./trial.js";

/** With no sure model, a sharp feature can look like a bad trace. So a bad one has to stand out 5 dB more than usual. */
const ALLOWANCE = 3;
const LEAST_SHARE_OF_CHANGE = 0.2;
const MOST_OUTLIERS = 4;
const LEAST_STATES = 8;

/**
 * The states that no model should follow: those that a model fitted without them misses by far more than it misses
 * other held-out states. An interpolant would have to extrapolate to the end of a range or to a corner, so it is no judge there.
 */
export function confirmedOutliers(probe: FitData, embeddings: readonly LearnedEmbedding[]): number[] {
  const all = [...probe.across.keys()];
  const inner = new Set(innerStates(probe, all).flat());
  const measured = rowsOf(probe.values, all.length);
  const missOf = (state: number, predicted: Float64Array): number =>
    meanSquare(predicted.map((value, at) => value - measured[state][at]));
  const others = (one: number) => all.filter((state) => state !== one).map((state) => ({ state }));
  /** A state in a wide gap or on a steep edge is hard to predict too, but it is missed by little of what the traces change there. */
  const isAstray = (state: number, miss: number, beside: readonly { state: number }[]): boolean =>
    miss >= LEAST_SHARE_OF_CHANGE * Math.min(...beside.map((other) => missOf(state, measured[other.state])));
  const outliers = new Set(
    embeddings.flatMap((embedding) => {
      const rejected = embedding.outliers;
      // Rejected states side by side are more likely a feature that the embedding lacks.
      const isCluster = rejected.some((one) =>
        nearest(probe, one, others(one)).some(({ state }) => rejected.includes(state)),
      );
      const isGuessed = embedding.data.elements.some((element) => element.isGuessed);
      if (rejected.length === 0 || (isCluster && (isGuessed || probe.ranges.length === 1))) return [];
      const usual = ALLOWANCE * (embedding.heldOutError() ?? Infinity);
      const fitted = rowsOf(embedding.fittedWithout([]), all.length);
      return rejected.filter((state) => {
        const miss = missOf(state, fitted[state]);
        if (isGuessed && !isAstray(state, miss, nearest(probe, state, others(state)))) return false;
        return inner.has(state) && isOutlying(miss, usual);
      });
    }),
  );

  const smoothWithout = (excluded: readonly number[]) => {
    const states = all.filter((state) => !excluded.includes(state));
    const [across, rows] = [states.map((state) => probe.across[state]), states.map((state) => measured[state])];
    const smoother = kernelSmoother(probe.ranges, freeTunables(probe), across, rows);
    const left = smoother.leaveOneOut().map((each) => ({ ...each, state: states[each.state] }));
    return { across, rows, smoother, left: left.filter(({ state }) => inner.has(state)) };
  };
  if (inner.size - outliers.size < LEAST_STATES) return [...outliers].sort((a, b) => a - b);
  for (let { left } = smoothWithout([...outliers]); outliers.size < MOST_OUTLIERS; ) {
    const state = left.toSorted((a, b) => b.surprise - a.surprise).find((each) => !isCorner(probe, each.state))?.state;
    if (state === undefined) break;
    const without = smoothWithout([...outliers, state]);
    const { basis, solve } = without.smoother.prepare(without.across);
    const predicted = new Float64Array(measured[0].length);
    addInterpolant({ basis, weights: solve(without.rows) }, probe.across[state], predicted);
    // A real feature also makes the states beside it hard to predict.
    const beside = nearest(probe, state, without.left);
    const usual = Math.max(
      ALLOWANCE * medianOf(without.left.map(({ error }) => error)),
      ...beside.map(({ error }) => error),
    );
    const miss = missOf(state, predicted);
    if (!isOutlying(miss, usual) || !isAstray(state, miss, beside)) break;
    outliers.add(state);
    left = without.left;
  }
  return [...outliers].sort((a, b) => a - b);
}

/** True if a state is at an end of every range. */
function isCorner({ across, ranges }: FitData, state: number): boolean {
  return ranges.every(({ minVolts, maxVolts }, v) =>
    [minVolts, maxVolts].some((end) => Math.abs(across[state][v] - end) <= SAME_VOLTS),
  );
}

function nearest<T extends { readonly state: number }>(data: FitData, state: number, others: readonly T[]): T[] {
  const distance = (other: T): number =>
    Math.hypot(
      ...data.ranges.map(
        (range, v) => fractionOf(range, data.across[state][v]) - fractionOf(range, data.across[other.state][v]),
      ),
    );
  return others.toSorted((a, b) => distance(a) - distance(b)).slice(0, 2 * data.ranges.length);
}
