import type { FittedModel, Sample } from "../model/fitted.js";
import { outlyingStates } from "../model/outliers.js";
import { residual } from "../model/residual.js";
import { meanOf } from "../numerics/mean.js";
import { medianOf } from "../numerics/outliers.js";
import type { Network } from "../rf/network.js";
import { fitCablePhases, withoutPhases } from "./cable-phase.js";
import { networkAt } from "./network-at.js";

/** Noise hides an error that is smaller than this share of it, in power. */
const HIDDEN_SHARE = 0.03;

export interface UnseenError {
  /** The RMS difference as it was measured. */
  readonly rmsDb: number;
  /** The RMS error of the model itself, as an amplitude: without the samples' noise, and the cables' drift since the fit. */
  readonly systematic: number;
}

/** How well a model predicts samples that it was not fitted to. `noise` is the variance of one value. */
export function errorOnUnseen(model: FittedModel, samples: readonly Sample[], noise: number): UnseenError {
  const pairs = samples.map(({ bias, network }): [Network, Network] => [
    networkAt(model, network.frequencies, bias),
    network,
  ]);
  const phases = fitCablePhases(pairs, noise);
  const squares = Float64Array.from(
    pairs,
    ([predicted, measured]) => 10 ** (residual([[predicted, withoutPhases(measured, phases)]]).rmsDb / 10),
  );
  // A bad trace says nothing about the model.
  const bad = outlyingStates(squares);
  const mean = meanOf(squares.filter((_, state) => !bad.includes(state)));
  // A circuit is reciprocal and averages S21 with S12, so an analyser's error between those two is not the model's.
  const asymmetry = medianOf(samples.map(({ network }) => asymmetryOf(network)));
  const oneWay = model.kind === "circuit" ? Math.min(mean / 2, Math.max(0, asymmetry - noise / 4)) : 0;
  // The noise is itself known only from so many values.
  const hidden = Math.max(HIDDEN_SHARE, 1 / Math.sqrt(pairs[0][0].s.length / 2));
  return { rmsDb: residual(pairs).rmsDb, systematic: Math.sqrt(Math.max(mean - noise - oneWay, hidden * noise)) };
}

/** The mean squared difference of a network from its reciprocal part. Noise accounts for a quarter of its variance. */
function asymmetryOf({ z0, s }: Network): number {
  if (z0.length !== 2) return 0;
  let squares = 0;
  for (let at = 0; at < s.length; at += 8) squares += (s[at + 2] - s[at + 4]) ** 2 + (s[at + 3] - s[at + 5]) ** 2;
  return squares / s.length;
}
