import type { Bias } from "../base/bias.js";
import { acrossTunables, fractionOf } from "../board/tunables.js";
import { powerDb } from "../rf/complex.js";
import { type FittedModel, fittedRanges } from "./fitted.js";

/** The RMS error of the S-parameters, in dB, that `model` stays within at `bias`. It throws nothing. */
export function errorDbAt(model: FittedModel, bias: Bias): number {
  const [ranges, across] = [fittedRanges(model), acrossTunables(model.board, bias)];
  const distanceTo = (state: readonly number[]): number =>
    Math.hypot(...ranges.map((range, v) => fractionOf(range, across[v]) - fractionOf(range, state[v])));
  const nearest = Math.min(...(model.states ?? [across]).map(distanceTo));
  return model.report.crossValidatedDb + powerDb(4 * (1 + (4 * nearest) ** 4));
}
