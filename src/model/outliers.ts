import { formatBias } from "../board/board.js";
import { type Finding, finding } from "../findings/finding.js";
import { meanOf } from "../numerics/mean.js";
import { medianOf, outlierLimit } from "../numerics/outliers.js";
import { powerDb } from "../rf/complex.js";
import { type FitData, valuesBy } from "./fit-data.js";
import { type FitReport, type FittedModel, modelOf } from "./fitted.js";
import { createEvaluator } from "./multilinear.js";

/** The standard deviation that the errors of sound states are granted. An outlier's error is thus 15 dB above the median. */
const LEAST_SCATTER_DB = 4.2;
/** −70 dB. No analyser repeats better, so a smaller error is never an outlier. */
const REPEATABILITY = 1e-7;
/** The largest share of its error that a bad state is expected to pass on to the fit, and so to the other states. */
const MOST_LEVERAGE = 0.8;
const OUTLIERS_NAMED = 5;

/** The mean squared error beyond which a state is an outlier among states with these `errors`. The test is made in dB. */
function outlierThreshold(errors: ArrayLike<number>): number {
  const decibels = Float64Array.from(errors, (error) => powerDb(Math.max(error, Number.MIN_VALUE)));
  const { median, limit } = outlierLimit(decibels, LEAST_SCATTER_DB);
  return Math.max(10 ** ((median + limit) / 10), REPEATABILITY);
}

/** The same test, where only the `typical` error is known. */
export function isOutlying(error: number, typical: number): boolean {
  return error > outlierThreshold([typical]);
}

/** The states whose errors are outliers. */
export function outlyingStates(errors: Float64Array): number[] {
  const threshold = outlierThreshold(errors);
  return [...errors.keys()].filter((state) => errors[state] > threshold);
}

export interface StateErrors {
  /** Each state's mean squared error, whether or not it was in the fit. */
  readonly errors: Float64Array;
  /** The same, allowing for each state's leverage. A flexible fit gives these, since it can follow a bad state at no cost. */
  readonly studentised?: Float64Array;
}

/**
 * Leaves out at once all states that a fit misses by far, however many they are, and gives the fit without them. It
 * suits a fit on which no single state has much hold. `known` are those that `whole` already lacks.
 */
export function withoutGrossOutliers<Fit extends StateErrors>(
  whole: Fit,
  fitWithout: (states: readonly number[]) => Fit,
  known: readonly number[] = [],
): { fit: Fit; outliers: number[] } {
  const without = (states: readonly number[]) => {
    const outliers = [...new Set([...known, ...states])].sort((a, b) => a - b);
    return { fit: outliers.length > known.length ? fitWithout(outliers) : whole, outliers };
  };
  // Bad states widen the scatter of the others' errors, so that counts only once they are out of the fit.
  const threshold = outlierThreshold([medianOf(whole.errors)]);
  const first = without([...whole.errors.keys()].filter((state) => whole.errors[state] > threshold));
  // Some may only have shared in another's error.
  const confirmed = outlyingStates(first.fit.errors).filter((state) => first.outliers.includes(state));
  return first.outliers.every((state) => known.includes(state) || confirmed.includes(state))
    ? first
    : without(confirmed);
}

interface OutlierSearch<Fit> {
  /** How many states may be left out. */
  readonly most: number;
  /** A mean squared error that is not worth another fit. */
  readonly negligible?: number;
  /** A state to try before the one that fits worst. */
  suspect?(fit: Fit, leftOut: readonly number[]): number | undefined;
}

/**
 * Finds the states that disagree with the rest, and gives the fit without them. A bad state spreads its error over the
 * others, so suspects are left out one by one. Each is judged by how much the total squared error falls without it,
 * which is its squared studentised residual (Cook and Weisberg, 1982), and it must also be missed by the fit that lacks
 * it. Where the fit gives studentised errors, a large one of those is enough.
 */
export function withoutOutliers<Fit extends StateErrors>(
  whole: Fit,
  fitWithout: (states: readonly number[], last: Fit) => Fit,
  { most, negligible = REPEATABILITY, suspect }: OutlierSearch<Fit>,
): { fit: Fit; outliers: number[] } {
  const suspects: number[] = [];
  const falls: number[] = [];
  const scoresOf = (fit: Fit): Float64Array => fit.studentised ?? fit.errors;
  const ofKept = (values: Float64Array): Float64Array => values.filter((_, state) => !suspects.includes(state));
  const totalOf = (fit: Fit): number => ofKept(fit.errors).reduce((a, b) => a + b);
  let found = { fit: whole, outliers: [] as number[] };
  for (let fit = whole; suspects.length < most; ) {
    const kept = ofKept(scoresOf(fit));
    if (Math.max(...kept) <= negligible) break;
    const next = suspect?.(fit, suspects) ?? worstSuspect(scoresOf(fit), kept);
    if (next === undefined) break;
    const before = totalOf(fit);
    suspects.push(next);
    fit = fitWithout(suspects, fit);
    falls.push(before - totalOf(fit));
    const { errors, studentised } = fit;
    const threshold = outlierThreshold(ofKept(scoresOf(fit)));
    const outliers = suspects.filter(
      (state, at) => Math.max(Math.min(falls[at], errors[state]), studentised?.[state] ?? 0) > threshold,
    );
    if (outliers.length > found.outliers.length) found = { fit, outliers };
    // One bad state can mask another, but then leaving it out takes away much of the error.
    else if (totalOf(fit) > 0.75 * before) break;
    if (found.fit === fit && outliers.length < suspects.length) found.fit = fitWithout(outliers, fit);
  }
  return { ...found, outliers: found.outliers.sort((a, b) => a - b) };
}

/** The state that fits worst among those `kept`, if it could be an outlier whose error the fit has spread. */
function worstSuspect(scores: Float64Array, kept: Float64Array): number | undefined {
  const [worst, median] = [Math.max(...kept), medianOf(kept)];
  const share = 1 - MOST_LEVERAGE;
  const least = Math.min((median * kept.length * share) / MOST_LEVERAGE, share * outlierThreshold([median]));
  return worst > least ? scores.indexOf(worst) : undefined;
}

/** Each state's mean squared difference between two sets of values, laid out as `FitData.values`. */
export function stateErrors(a: FitData["values"], b: FitData["values"], states: number): Float64Array {
  const errors = new Float64Array(states);
  const share = (2 * states) / (a.length * a[0].length);
  for (const [point, values] of a.entries()) {
    for (let at = 0; at < values.length; at++) errors[(at >> 1) % states] += share * (values[at] - b[point][at]) ** 2;
  }
  return errors;
}

/** Each state's mean squared difference from a model that was fitted to the data. */
export function modelErrors(model: Omit<FittedModel, "report">, data: FitData): Float64Array {
  return stateErrors(data.values, valuesBy(createEvaluator(modelOf(model)), data), data.across.length);
}

/** The report on a fit that leaves these `errors`. It holds the error of the fit itself, and no cross-validated one yet. */
export function reportOn(data: FitData, errors: Float64Array, outliers: readonly number[], usual?: number): FitReport {
  const residualDb = powerDb(Math.max(1e-30, meanOf(errors.filter((_, state) => !outliers.includes(state)))));
  const findings = outlierFindings(data, outliers, errors, usual);
  return { states: errors.length, residualDb, crossValidatedDb: residualDb, outliers, findings, values: [] };
}

export function outlierFindings(
  { board, biases, numbers }: Pick<FitData, "board" | "biases" | "numbers">,
  outliers: readonly number[],
  errors: Float64Array,
  usual = medianOf(errors),
): Finding[] {
  const named = outliers.slice(0, OUTLIERS_NAMED).map((at) =>
    finding("outlier", {
      state: numbers?.[at] ?? at,
      bias: formatBias(biases[at], board),
      errorDb: powerDb(errors[at]),
      usualDb: powerDb(usual),
    }),
  );
  const count = outliers.length - named.length;
  return count > 0 ? [...named, finding("more-outliers", { count })] : named;
}
