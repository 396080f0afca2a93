import type { Bias } from "../base/bias.js";
import type { FittedModel } from "../model/fitted.js";
import { residual } from "../model/residual.js";
import type { Band } from "../rf/bands.js";
import { gapsIn } from "../rf/gaps.js";
import { locate } from "../rf/network.js";
import { bandFrequencies, isSparse } from "./band-grid.js";
import { performanceOf, type Target } from "./entry.js";
import { networkAt } from "./network-at.js";
import { deliveredDb, figureDb } from "./performance.js";
import { resample } from "./resample.js";
import type { LookupTable, Performance, TableEntry } from "./table.js";

// What the user loses is gain, and gain is flat around its maximum, so a table is far less sensitive than its model.
// An error of S moves an entry's figure by that error times the entry's sensitivity. Only the part of it that differs
// between this state and the true best one costs any gain.

/** The RMS errors of a complex S-parameter that an entry's figures are exposed to. */
export interface Errors {
  /** Of the model, on states that it had not seen, without their noise. */
  readonly model: number;
  /** Of one measured value. */
  readonly noise: number;
  /** What moved during the run. */
  readonly drift: number;
}

export interface Certainty {
  /** The error bar on the objective's figure. */
  readonly errorDb: number;
  /** The gain that the entry may lose against the true best state. */
  readonly atStakeDb: number;
  /** The part of that which better measurements could remove, as it counts in the verdict. */
  readonly countedDb: number;
  /** How far noise and drift alone may move the figure in one sweep. */
  readonly scatterDb: number;
  /** True if most of the doubt comes from frequency points that lie too far apart. */
  readonly isCoarse: boolean;
}

/** −50 dB: what a good calibration leaves. It is the same in every sweep, so no check on the bench can measure it. */
const RESIDUE = 0.003;
/** Standard deviations in an error bar. */
const COVERAGE = 2;
/** The gain at stake, in standard deviations of the figure. On simulated boards the loss stays below this 19 times in 20. */
const LOSS_SHARE = 0.5;
/** The worst of a band's noisy points stays within this many standard deviations. */
const SCATTER = 4;
/** With the antenna on: the share of the tuner's loss in dB that the estimate may miss, what it may miss besides, and what that may cost. */
const ESTIMATE = { share: 0.2, leastDb: 0.15, shareAtStake: 0.03 };
/** The search gives up this much to find a state that is less sensitive to its voltages. */
const TIE_DB = 0.01;
const NUDGE = 1e-3;

/** How sure an entry is. `regretDb` is what the model itself says that it loses against the best state. */
export function certaintyOf(
  model: FittedModel,
  objective: LookupTable["objective"],
  target: Target,
  entry: TableEntry,
  { model: fitError, noise, drift }: Errors,
  regretDb = 0,
): Certainty {
  const [ofFigure, ofDelivered] = sensitivities(model, target, entry, [
    (performance) => figureDb(performance, objective),
    (performance) => deliveredDb(performance, objective),
  ]);
  const between = interpolationError(model, target.band, entry.bias);
  const modelError = Math.hypot(fitError, between);
  const tunerLossDb = entry.gainEstimated ? deliveredDb(entry, "reflection") - deliveredDb(entry, "gain") : 0;
  const estimateDb = entry.gainEstimated ? ESTIMATE.leastDb + ESTIMATE.share * tunerLossDb : 0;
  const ofModelDb = LOSS_SHARE * ofDelivered * modelError;
  const unseenDb = Math.hypot(LOSS_SHARE * ofDelivered * RESIDUE, ESTIMATE.shareAtStake * tunerLossDb);
  const measuredDb = COVERAGE * ofFigure * Math.hypot(modelError, RESIDUE, drift / 3);
  return {
    errorDb: Math.hypot(measuredDb, estimateDb),
    atStakeDb: TIE_DB + regretDb + Math.hypot(ofModelDb, unseenDb),
    countedDb: (regretDb + ofModelDb) * weightOf(entry, objective),
    isCoarse: between > fitError,
    scatterDb: SCATTER * ofFigure * Math.hypot(noise, drift / 2),
  };
}

/**
 * How much an entry's gain at stake counts in the verdict. In a band that the tuner cannot serve, so little power
 * arrives that any error is many decibels; below −3 dB, an entry therefore counts in proportion to its amplitude.
 */
function weightOf(entry: TableEntry, objective: LookupTable["objective"]): number {
  return Math.min(1, 10 ** ((deliveredDb(entry, objective) + 3) / 20));
}

/**
 * The error of interpolating between the model's frequencies, which a verifying sweep shares and so cannot show. A point
 * near the band is predicted from its neighbours; with it in place, the cubic's error is about a tenth of that.
 */
function interpolationError(model: FittedModel, band: Band, bias: Bias): number {
  const { frequencies } = model;
  const gaps = gapsIn(frequencies);
  const errors = band.ranges
    .flatMap(({ startHz, stopHz }) => [startHz, stopHz])
    .map((hz) => {
      const { point, fraction } = locate(frequencies, hz);
      if (fraction < 1e-6 || fraction > 1 - 1e-6) return 0;
      const inner = [point, point + 1].find(
        (at) => at > 0 && at < frequencies.length - 1 && !gaps.includes(at) && !gaps.includes(at - 1),
      );
      if (inner === undefined) return isSparse(frequencies, band) ? 1 : 0;
      const near = frequencies.slice(Math.max(0, inner - 2), inner + 3).filter((other) => other !== frequencies[inner]);
      const here = frequencies.slice(inner, inner + 1);
      const { rmsDb } = residual([[resample(networkAt(model, near, bias), here), networkAt(model, here, bias)]]);
      return 10 ** (rmsDb / 20) / 10;
    });
  return Math.max(...errors);
}

/** Per figure, its standard deviation in dB for independent complex errors of RMS size 1 in every S-parameter. */
function sensitivities(
  model: FittedModel,
  target: Target,
  { bias }: TableEntry,
  figures: readonly ((performance: Performance) => number)[],
): number[] {
  const network = networkAt(model, bandFrequencies(target.band, [model.frequencies], 3), bias);
  const size = 2 * model.z0.length ** 2;
  const here = performanceOf(network, target, bias);
  const squares = figures.map(() => 0);
  for (let part = 0; part < size; part++) {
    // The worst case over a band has ridges, so the slope depends on the direction.
    const moved = [NUDGE, -NUDGE].map((step) => {
      const s = network.s.map((value, at) => (at % size === part ? value + step : value));
      return performanceOf({ ...network, s }, target, bias);
    });
    for (const [at, figure] of figures.entries()) {
      squares[at] += Math.max(...moved.map((there) => ((figure(there) - figure(here)) / NUDGE) ** 2)) / 2;
    }
  }
  return squares.map(Math.sqrt);
}
