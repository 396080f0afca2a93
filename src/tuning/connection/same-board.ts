import type { Bias } from "../../base/bias.js";
import { formatBias } from "../../board/board.js";
import { acrossTunables } from "../../board/tunables.js";
import { type Finding, finding } from "../../findings/finding.js";
import type { FittedModel, Sample } from "../../model/fitted.js";
import { extrapolation } from "../../model/predict.js";
import { meanOf } from "../../numerics/mean.js";
import type { Network } from "../../rf/network.js";
import { changeBetween } from "../../rf/trace-change.js";
import { coveredPoints } from "../band-grid.js";
import { fitCablePhases, withoutPhases } from "../cable-phase.js";
import { networkAt } from "../network-at.js";
import { resample } from "../resample.js";

/** −52 dB. One board repeats better than this even if it is plugged in again, and two usually differ by −35 dB or more. */
const REPEATABILITY = 10 ** (-52 / 10);
/** In a tight lot the limit is 14 dB below the difference between other boards, down to the −59 dB that warming up leaves. */
const TIGHT = { share: 10 ** (-14 / 10), least: 10 ** (-59 / 10) };
/** −42 dB. The noise is known only to within its own size, but no doubt about it may reach the difference of two boards. */
const MOST_DOUBT = 10 ** (-42 / 10);

/** What is known of the board that was on the bench before, under another serial. */
export interface BoardBefore {
  readonly run: number;
  readonly serial: string;
  readonly samples: readonly Sample[];
  readonly model?: FittedModel;
  /** The model of the board before that one, which shows how much two boards of this lot differ. */
  readonly neighbour?: FittedModel;
}

/**
 * The finding that nobody has changed the board: the traces equal those of the board `before`, and not those of this
 * serial's `own` model. `noise` is the variance of one value.
 */
export function checkChanged(
  samples: readonly Sample[],
  noise: number,
  before: BoardBefore | undefined,
  own?: FittedModel,
): Finding | undefined {
  if (!before) return undefined;
  const differenceFrom = (reference: (bias: Bias) => Network | undefined): { change: number; doubt: number } => {
    const pairs = samples.flatMap(({ bias, network }) => paired(reference(bias), network));
    if (pairs.length === 0) return { change: Infinity, doubt: 0 };
    // The cables may have been touched, although the board was not changed.
    const phases = fitCablePhases(pairs, 2 * noise);
    const changes = pairs.map(([then, now]) => changeBetween(then, withoutPhases(now, phases)));
    const [total, change] = [
      meanOf(changes.map(({ total }) => total)),
      meanOf(changes.map(({ systematic }) => systematic)),
    ];
    // An echo, or the noise of a sweep with few points, cannot be told from a change.
    const hidden = Math.max(0, 2 * noise - (total - change));
    return { change, doubt: hidden + Math.min(hidden, MOST_DOUBT) };
  };
  const measured = differenceFrom(
    (bias) => before.samples.find((each) => formatBias(each.bias) === formatBias(bias))?.network,
  );
  // A model has errors of its own, so it stands in only where the other board was not measured at these states.
  const difference = measured.change < Infinity ? measured : differenceFrom(predictedBy(before.model));
  const isWithin = ({ change, doubt }: typeof measured, limit: number): boolean => change < doubt + limit;
  if (!isWithin(difference, REPEATABILITY)) return undefined;
  const usual = differenceFrom(predictedBy(before.neighbour)).change;
  const limit = Math.max(TIGHT.least, Math.min(REPEATABILITY, TIGHT.share * usual));
  return isWithin(difference, limit) && !isWithin(differenceFrom(predictedBy(own)), REPEATABILITY)
    ? finding("same-board", { serial: before.serial, run: before.run })
    : undefined;
}

function predictedBy(model: FittedModel | undefined): (bias: Bias) => Network | undefined {
  return (bias) => {
    const knows =
      model?.board.controls.every((control) => control in bias) &&
      !extrapolation(model, acrossTunables(model.board, bias));
    return model && knows ? networkAt(model, model.frequencies, bias) : undefined;
  };
}

/** The two networks at the frequencies of the second that the first covers, if they have the same ports. */
function paired(then: Network | undefined, now: Network): [Network, Network][] {
  if (!then || String(then.z0) !== String(now.z0)) return [];
  const frequencies = Float64Array.from(coveredPoints(now.frequencies, then.frequencies), (at) => now.frequencies[at]);
  return frequencies.length > 0 ? [[resample(then, frequencies), resample(now, frequencies)]] : [];
}
