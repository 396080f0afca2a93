import type { Bias } from "../base/bias.js";
import { groupBy } from "../base/group-by.js";
import { hasNetlist } from "../board/board.js";
import { SAME_VOLTS } from "../board/bounds.js";
import { acrossTunables, type Span, tunablesOf } from "../board/tunables.js";
import { meanOf } from "../numerics/mean.js";
import { powerDb } from "../rf/complex.js";
import { unlearnedBits } from "./embedding/coverage.js";
import { BIT_TOLERANCE } from "./embedding/elements.js";
import { spread } from "./fit-data.js";
import { type FittedModel, fittedRanges, isBank, modelOf } from "./fitted.js";
import { foldsOf } from "./folds.js";
import { ignoranceOf } from "./ignorance.js";
import type { States } from "./interpolant/smoother.js";
import { latticeOf } from "./interpolant/spline.js";
import { createEvaluator, modelAtPoints } from "./multilinear.js";
import { rulersOf, type Values } from "./rulers.js";
import { freeTunables, levelsOf, scattered, stateKey } from "./state-space.js";

// Cross-validation speaks only for states that are as well surrounded as the held-out ones were. So a model's held-out
// error is scaled by a Gaussian process's variance at the state, over that variance at the held-out states. All errors
// here are mean squares. A bar needs nothing but the model, its states and its held-out error.

/** A bar is twice the RMS error to expect. */
const COVERAGE = 4;
/** The folds that give the held-out error also chose the model, which flatters it by about this many over their number. */
const LUCKY_FOLDS = 2;
/** A model holds while its error is at most this many times the held-out one, which is 10 dB. */
const MOST_GROWTH = 10;
/** −30 dB. It also holds wherever its bar is below this, since such an error costs a table less than 0.1 dB. */
const HARMLESS = 1e-3;
/** Where this share of the process's variance is left, a model with no netlist behind it may be wholly wrong. */
const NOTHING_KNOWN = 0.03;
/** −40 dB. Up to this, a held-out error may all be scatter between sweeps, which is no smaller beside a measured state. */
const MOST_SCATTER = 1e-4;
/** The work grows with the cube of the states that the process rests on. */
const MOST_STATES = 256;
const POINTS = 8;

export interface ErrorBars {
  /** The RMS error in dB that the truth stays within, at some values of the tunables. */
  at(across: readonly number[]): number;
  /** By how much the bar is too large there for the model to hold. It is 0 where it holds. */
  excessDb(across: readonly number[]): number;
}

/**
 * Returns the error bar of `model` at `bias`, in dB. At least 9 times in 10, the RMS error of the predicted S-parameters
 * over all frequencies is smaller. It grows away from the states that were fitted. It throws nothing.
 */
export function errorDbAt(model: FittedModel, bias: Bias): number {
  return errorBarsOf(model).at(acrossTunables(model.board, bias));
}

const known = new WeakMap<FittedModel, ErrorBars>();

export function errorBarsOf(model: FittedModel): ErrorBars {
  const bars = known.get(model) ?? calibrated(model);
  known.set(model, bars);
  return bars;
}

function calibrated(model: FittedModel): ErrorBars {
  const { board, kind, report } = model;
  const states = distinctStates(model);
  const valuesAt = measuredValues(model, POINTS);
  const ignorance = ignoranceOf(states, rulersOf(spansOf(model), states, valuesAt));
  const design = { board, across: states, ranges: fittedRanges(model) };
  const folds = foldsOf(design, [...states.keys()]);
  const variances = ignorance.heldOut(folds.length > 0 ? folds : states.map((_, state) => [state]));
  const usual = Math.exp(meanOf(variances.map(Math.log)));
  const vouched = Math.max(usual, variances.toSorted((a, b) => a - b)[Math.floor(0.75 * (variances.length - 1))]);
  const power = meanOf(states.map((across) => meanSquare(valuesAt(across))));
  const ofBits = unlearnedError(model, valuesAt);

  // A circuit fit estimates its error without holding states out. Any other fit that could hold none out knows none.
  const isChecked = folds.length > 0 || kind === "circuit";
  const allowance = kind === "circuit" ? 1 : 1 + LUCKY_FOLDS / Math.max(1, folds.length);
  const heldOut = Math.max(
    allowance * 10 ** (report.crossValidatedDb / 10),
    isChecked ? Number.MIN_VALUE : power * usual,
  );
  const scatter = Math.max(Math.min(heldOut, MOST_SCATTER), heldOut / states.length);
  const least = Math.max(10 ** (report.residualDb / 10), scatter);

  /** The form of a model carries it some way beyond its states, so there its error grows more slowly than the variance. */
  const carried = (variance: number): number => heldOut * Math.min(variance / usual, Math.sqrt(variance / usual));
  const steepness = Math.log(power / carried(vouched)) / Math.log(Math.max(NOTHING_KNOWN / vouched, MOST_GROWTH));
  const expected = (variance: number): number => {
    // A circuit errs by what its netlist lacks, and that is much the same at every state.
    if (kind === "circuit") return Math.min(MOST_GROWTH * heldOut, Math.max(heldOut, carried(variance)));
    if (variance <= vouched || (kind === "embedding" && hasNetlist(board))) return least + carried(variance);
    // A guessed form is believed only as far as it was tested. From there the error rises to the size of the traces.
    return least + carried(vouched) * (variance / vouched) ** Math.max(1, steepness || 0);
  };
  // Holding out a level of a full grid tests a real gap, so a model holds in every gap that is no wider.
  const isGrid = folds.length > 0 && latticeOf(states, freeTunables(design)) !== undefined;
  const tested = Math.max(MOST_GROWTH * heldOut, isGrid ? expected(Math.max(...variances)) : 0);
  const limit = Math.max(HARMLESS, COVERAGE * tested);
  const barAt = (across: readonly number[]): number => COVERAGE * (expected(ignorance.at(across)) + ofBits(across));
  let inFull: Values | undefined;
  return {
    excessDb: (across) => Math.max(0, powerDb(barAt(across) / limit)),
    at(across) {
      const bar = barAt(across);
      if (bar <= Math.max(power, COVERAGE * (MOST_GROWTH * heldOut))) return powerDb(bar);
      // Where nothing is known, the error is the size of the prediction, which may have a pole at any frequency, and
      // that of the truth together. The truth may have twice the power of the measured traces.
      inFull ??= measuredValues(model, model.frequencies.length);
      const whole = (Math.sqrt(2 * power) + Math.sqrt(meanSquare(inFull(across)))) ** 2;
      return powerDb(Math.max(whole, 2 * COVERAGE * MOST_GROWTH * heldOut));
    },
  };
}

/** A model that names no states is known only at the least values of its tunables. */
function distinctStates(model: FittedModel): States {
  const { states = [fittedRanges(model).map(({ minVolts }) => minVolts)] } = model;
  const distinct = [...groupBy(states, stateKey).values()].map(([first]) => first);
  return scattered(distinct, MOST_STATES, spansOf(model)).map((state) => distinct[state]);
}

/** The scales on which distances count. That of an unknown device lies between a diode's and a linear one. */
function spansOf(model: FittedModel): Span[] {
  const tunables = tunablesOf(model.board);
  return fittedRanges(model).map((range, v) => {
    const span = range.maxVolts - range.minVolts > SAME_VOLTS ? range : tunables[v];
    const isDiodeLike = !tunables[v].part && (span.bits !== undefined || span.kneeVolts !== Infinity);
    const knee = isDiodeLike ? Math.max(span.maxVolts, -span.minVolts) / 2 : span.kneeVolts;
    return { ...span, kneeVolts: knee, bits: isBank(model, v) ? span.bits : undefined };
  });
}

/** The model's parameters at so many frequencies, without those that were not measured. */
function measuredValues(model: FittedModel, points: number): Values {
  const evaluate = createEvaluator(modelAtPoints(modelOf(model), spread(model.frequencies.length, points)));
  return (across) => evaluate(across).filter((value) => !Number.isNaN(value));
}

function meanSquare(values: Float64Array): number {
  return 2 * meanOf(values.map((value) => value * value));
}

/** At a code that was not measured, each bit of a bank that the states never showed by itself may be off by its tolerance. */
function unlearnedError(model: FittedModel, valuesAt: Values): (across: readonly number[]) => number {
  const doubted = tunablesOf(model.board).flatMap(({ bits }, v) => {
    const codes = bits && model.states && isBank(model, v) ? levelsOf(model.states, v) : undefined;
    return bits && codes ? unlearnedBits(bits, codes).map((bit) => ({ v, codes, worth: 2 ** bit })) : [];
  });
  return (across) =>
    doubted.reduce((sum, { v, codes, worth }) => {
      if (codes.includes(across[v])) return sum;
      const [here, switched] = [valuesAt(across), valuesAt(across.with(v, across[v] ^ worth))];
      return sum + BIT_TOLERANCE ** 2 * meanSquare(here.map((value, at) => value - switched[at]));
    }, 0);
}
