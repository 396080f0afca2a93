import { seededRandom } from "../../base/random.js";
import { acrossTunables } from "../../board/tunables.js";
import { dot } from "../../numerics/dot.js";
import { largestMagnitude } from "../../rf/passivity.js";
import type { FitData } from "../fit-data.js";
import { modelOf } from "../fitted.js";
import { createEvaluator } from "../multilinear.js";
import { stateAt } from "../state-space.js";
import { type Body, remainders, withInterpolant } from "./assemble.js";
import { meanSquare, type Trial } from "./trial.js";

// Cross-validation sees a model only at measured states and a few frequencies, and with its gaps doubled. These two
// checks cover what it cannot see.

const PROBES = 300;
/** Between the states, |S| may be this many times the largest that was measured. */
const HEADROOM = 1.15;
/** −30 dB. A larger miss is no scatter between sweeps. */
const MOST_SCATTER = 1e-3;
/** A model that misses its own states by more than this share of its held-out error is limited by their scatter. */
const CLOSE_MISS = 0.3;

/**
 * True if an embedding has poles between the states, as one with the wrong elements may. |S| then rises beyond
 * anything measured, by enough to matter beside the held-out `error`.
 */
export function hasPoles(model: Body, data: FitData, error: number): boolean {
  const most = HEADROOM * Math.max(...data.values.map((s) => largestMagnitude({ s })));
  const evaluate = createEvaluator(modelOf(model));
  const random = seededRandom(1);
  let excess = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    const s = evaluate(acrossTunables(data.board, stateAt(data.board, data.ranges.map(random), data.ranges)));
    for (let at = 0; at < s.length; at += 2) {
      const size = Math.sqrt(s[at] ** 2 + s[at + 1] ** 2);
      if (size > most) excess += (size - most) ** 2;
    }
  }
  return excess / (PROBES * data.frequencies.length * data.parameters.length) > 0.03 * error;
}

/**
 * The held-out `error` comes from the widest gaps. Where states lie close, what counts is how well the model meets the
 * states themselves. So unless it misses them because of noise or scatter, a spline makes up the difference.
 */
export function throughStates(model: Body, data: FitData, trial: Trial, error = 0): Body {
  const [best] = trial.interpolants
    .slice(0, trial.splines.length)
    .sort((a, b) => meanSquare(a.errors) - meanSquare(b.errors));
  if (!best?.smoother) return model;
  const left = remainders(data, trial.states, model);
  const power = left.reduce((sum, row) => sum + dot(row, row), 0);
  const miss = power / (left.length * data.frequencies.length * data.parameters.length);
  // An analyser's noise does not carry over from one frequency to the next.
  const carried = left.reduce((sum, row) => sum + dot(row.subarray(2 * data.z0.length ** 2), row), 0);
  const isNoise = data.frequencies.length > 1 && carried < 0.5 * power;
  if (isNoise || (miss >= CLOSE_MISS * error && miss < MOST_SCATTER)) return model;
  return withInterpolant(model, data, trial.states, best.smoother, left);
}
