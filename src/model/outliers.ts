import { formatBias } from "../board/board.js";
import { powerDb } from "../rf/complex.js";
import { parameterIndex } from "../rf/network.js";
import type { FitData } from "./fit-data.js";
import { type FittedModel, modelOf } from "./fitted.js";
import { createEvaluator } from "./multilinear.js";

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

/** Each state's mean squared difference from a model that was fitted to the data. */
export function modelErrors(
  model: Omit<FittedModel, "report">,
  { across, values, parameters, z0 }: FitData,
): Float64Array {
  const evaluate = createEvaluator(modelOf(model));
  const offsets = parameters.map((name) => 2 * parameterIndex(name, z0.length));
  return Float64Array.from(across, (own, state) => {
    const s = evaluate(own);
    let squares = 0;
    for (let point = 0, first = 0; point < values.length; point++, first += 2 * z0.length ** 2) {
      for (let p = 0, at = 2 * state; p < offsets.length; p++, at += 2 * across.length) {
        squares +=
          (s[first + offsets[p]] - values[point][at]) ** 2 + (s[first + offsets[p] + 1] - values[point][at + 1]) ** 2;
      }
    }
    return squares / (values.length * offsets.length);
  });
}

export function outlierWarnings(
  { board, biases, numbers }: Pick<FitData, "board" | "biases" | "numbers">,
  outliers: readonly number[],
  errors: Float64Array,
  usual = medianOf(errors),
): string[] {
  const typical = powerDb(usual).toFixed(0);
  const named = outliers
    .slice(0, OUTLIERS_NAMED)
    .map(
      (state) =>
        `State ${numbers?.[state] ?? state} (${formatBias(biases[state], board)}) is an outlier: its error is ${powerDb(errors[state]).toFixed(0)} dB, ` +
        `against ${typical} dB for most. It was given almost no weight; check its voltages, or measure it again.`,
    );
  const others = outliers.length - named.length;
  return others > 0
    ? [...named, `There ${others > 1 ? `are ${others} more outliers` : "is one more outlier"}.`]
    : named;
}
