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
import { TIE_DB } from "./steps.js";
import type { LookupTable, Performance, TableEntry } from "./table.js";

// An uncertainty budget as in the GUM (JCGM 100): independent errors of S add in power, and reach an entry's figure
// through its sensitivity coefficient. Only the part that differs between this state and the true best one costs gain.

/** The RMS errors of a complex S-parameter that the run has measured. */
export interface Errors {
  /** Of the model, on states that it had not seen, without their noise. */
  readonly model: number;
  /** What changed between the start and the end of the run. */
  readonly change: number;
  /** Of one measured value. */
  readonly noise: number;
}

export interface Budget {
  /** The error bar on the objective's figure. */
  readonly errorDb: number;
  /** The gain that the entry may lose against the true best state, rounded up to 0.01 dB. */
  readonly atStakeDb: number;
  /** The largest line of that. What no sweep can show is "unseen". */
  readonly largest: "model" | "change" | "points" | "unseen";
  /** How far noise and change alone may move the figure in one sweep. */
  readonly scatterDb: number;
}

/** −50 dB: what a good calibration leaves. It is the same in every sweep, so no check on the bench can measure it. */
const RESIDUE = 0.003;
/** In standard deviations of an entry's figure: its error bar, its gain at stake, and the worst point of one sweep. */
const COVERAGE = { error: 2, loss: 0.5, scatter: 4 };
/** With the antenna on: the shares of the tuner's loss that its estimate may miss, and that this may cost. */
const ESTIMATE = { error: 0.3, loss: 0.03 };
const NUDGE = 1e-3;

/** An entry's budget for any `errors`. `regretDb` is what the model itself says that it loses against the best state. */
export function budgetOf(
  model: FittedModel,
  objective: LookupTable["objective"],
  target: Target,
  entry: TableEntry,
): (errors: Errors, regretDb: number) => Budget {
  const [ofFigure, ofDelivered] = sensitivities(model, target, entry, [
    (performance) => figureDb(performance, objective),
    (performance) => deliveredDb(performance, objective),
  ]);
  const tunerLossDb = entry.gainEstimated ? deliveredDb(entry, "reflection") - deliveredDb(entry, "gain") : 0;
  const betweenPoints = interpolationError(model, target.band, entry.bias);
  return (errors, regretDb) => {
    // The model is of the board half-way through a change.
    const ofS = [errors.model, errors.change / 2, betweenPoints, RESIDUE];
    const lines = ofS.map((error) => COVERAGE.loss * ofDelivered * error);
    lines[3] = Math.hypot(lines[3], ESTIMATE.loss * tunerLossDb);
    return {
      errorDb: Math.hypot(COVERAGE.error * ofFigure * Math.hypot(...ofS), ESTIMATE.error * tunerLossDb),
      atStakeDb: Math.ceil(100 * ((entry.tieDb ?? TIE_DB) + regretDb + Math.hypot(...lines))) / 100,
      largest: (["model", "change", "points", "unseen"] as const)[lines.indexOf(Math.max(...lines))] ?? "model",
      scatterDb: COVERAGE.scatter * ofFigure * Math.hypot(errors.noise, errors.change / 2),
    };
  };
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
