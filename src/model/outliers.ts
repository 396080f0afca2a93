import { powerDb } from "../rf/complex.js";
import { formatBias } from "./board.js";
import type { FitData } from "./fit-data.js";

/** An outlier's squared error is this many times the typical one: 15 dB. */
const OUTLIER_RATIO = 30;
/** −70 dB. No analyser repeats better, so a smaller error is never an outlier. */
const LEAST_OUTLIER = 1e-7;
const OUTLIERS_NAMED = 5;

export function medianOf(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

export function isOutlying(error: number, typical: number): boolean {
  return error > Math.max(OUTLIER_RATIO * typical, LEAST_OUTLIER);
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

export function outlierWarnings({ biases }: FitData, outliers: readonly number[], errors: Float64Array): string[] {
  const typical = powerDb(medianOf(errors)).toFixed(0);
  const named = outliers
    .slice(0, OUTLIERS_NAMED)
    .map(
      (state) =>
        `State ${state} (${formatBias(biases[state])}) is an outlier: its error is ${powerDb(errors[state]).toFixed(0)} dB, ` +
        `against ${typical} dB for most. It was given almost no weight; check its voltages, or measure it again.`,
    );
  const others = outliers.length - named.length;
  return others > 0
    ? [...named, `There ${others > 1 ? `are ${others} more outliers` : "is one more outlier"}.`]
    : named;
}
