import { type Finding, finding } from "../../findings/finding.js";
import { fitNetlist, type NetlistFit } from "../../model/circuit/netlist-fit.js";
import { restricted, solvePoints } from "../../model/circuit/problem.js";
import type { Unknown } from "../../model/circuit/unknowns.js";
import { type FitData, spread, subset, valuesBy } from "../../model/fit-data.js";
import { type FittedModel, modelOf, type Sample } from "../../model/fitted.js";
import { stateErrors } from "../../model/outliers.js";
import { extrapolation, WARNED_MARGIN } from "../../model/predict.js";
import { meanOf } from "../../numerics/mean.js";
import { powerDb } from "../../rf/complex.js";
import { whyUncovered } from "../band-grid.js";
import { evaluatorAt } from "../band-model.js";
import { miswirings } from "./miswirings.js";

// Age and warmth move a board's tunable parts and its losses, and perhaps all of its coils together. Two boards differ
// in every part and pad. A moved cable only changes the feed lines.

const POINTS = 16;
/** −40 dB. Ageing leaves −46 dB or less unexplained, and two boards with parts of ±3 % differ by −35 dB or more. */
const MOST_UNEXPLAINED = 1e-4;
/** Noise and a new calibration leave as much over in either fit, so the fit by ageing must be this many times worse. */
const AGEING_MISFIT_RATIO = 2;
/** With no netlist: more than this is neither age nor a cable. */
const MOST_DIFFERENCE_DB = -12;

/** What is known of the board that was on the bench before, under another serial. */
export interface BoardBefore {
  readonly run: number;
  readonly serial: string;
  readonly samples: readonly Sample[];
  readonly model?: FittedModel;
}

export interface Comparison {
  /** The RMS difference between the measurements and the earlier model. */
  readonly differenceDb: number;
  readonly finding?: Finding;
}

/**
 * Holds measurements against an `earlier` model that was made with the same connection. `fit` is the netlist fitted to
 * them, if there is one. Undefined if the two have too little in common to be compared.
 */
export function compareWithEarlier(
  whole: FitData,
  earlier: FittedModel,
  noise: number,
  fit?: NetlistFit,
): Comparison | undefined {
  const data = sharedPart(whole, earlier);
  if (!data) return undefined;
  const then = predictedFor(earlier, data);
  const differenceDb = excessDb(data, then, noise);
  const otherBoard: Comparison = { differenceDb, finding: finding("other-board", { differenceDb }) };
  // Another antenna, or the same one in another hand, changes the traces as much as another board does.
  const antennaOn = data.z0.length < data.board.ports.length;
  if (fit) {
    // Behind another antenna, what the netlist lacks shows differently and no longer cancels.
    const most = MOST_UNEXPLAINED + (antennaOn ? 2 * Math.max(0, fit.misfit - noise) : 0);
    const differs = differenceDb > powerDb(most) && beyondAgeing(data, then, fit) > most;
    return differs ? otherBoard : { differenceDb };
  }
  const [best] = miswirings(data)
    .map(({ finding, data: seen }) => ({ finding, db: excessDb(seen, predictedFor(earlier, seen), noise) }))
    .sort((a, b) => a.db - b.db);
  if (best && differenceDb > -30 && best.db < differenceDb - 6) return { differenceDb, finding: best.finding };
  return differenceDb > MOST_DIFFERENCE_DB && !antennaOn ? otherBoard : { differenceDb };
}

/**
 * Changes the fitted netlist until it matches the earlier model: once by ageing alone, and once in every value. Returns
 * the mean squared difference that only the second explains. What the netlist lacks is in both, and cancels.
 */
function beyondAgeing(now: FitData, then: FitData, { posed, estimate }: NetlistFit): number {
  const values = solvePoints(posed.build(estimate.x), now).map(({ errors }, point) =>
    then.values[point].map((value, at) => value + errors[at]),
  );
  const coils = posed.unknowns.filter(({ name }) =>
    now.board.parts.some((part) => part.kind === "inductor" && part.name === name),
  );
  const misfitWith = (groups: readonly (readonly Unknown[])[]): number =>
    fitNetlist({ ...now, values }, { posed: restricted(posed, estimate.x, groups), steps: 8 }).misfit;
  const aged = misfitWith([
    ...posed.unknowns.filter(({ ages }) => ages).map((unknown) => [unknown]),
    ...(coils.length > 0 ? [coils] : []),
  ]);
  if (aged < MOST_UNEXPLAINED) return 0;
  const rebuilt = misfitWith(posed.unknowns.map((unknown) => [unknown]));
  return aged - AGEING_MISFIT_RATIO * rebuilt;
}

/** The frequencies and states that the earlier model can predict. */
function sharedPart(data: FitData, earlier: FittedModel): FitData | undefined {
  const alike =
    String(earlier.z0) === String(data.z0) &&
    String(earlier.parameters) === String(data.parameters) &&
    String(earlier.board.controls) === String(data.board.controls);
  if (!alike) return undefined;
  const covered = [...data.frequencies.keys()].filter((point) => {
    const hz = data.frequencies[point];
    return !whyUncovered(earlier.frequencies, { name: "", ranges: [{ startHz: hz, stopHz: hz }] });
  });
  const states = [...data.across.keys()].filter((state) => !extrapolation(earlier, data.across[state], WARNED_MARGIN));
  if (covered.length === 0 || states.length < 4) return undefined;
  const points = spread(covered.length, POINTS).map((at) => covered[at]);
  return subset(data, points, states);
}

/** The data with the model's values in the place of the measured ones. */
function predictedFor(model: FittedModel, data: FitData): FitData {
  return { ...data, values: valuesBy(evaluatorAt(modelOf(model), data.frequencies), data) };
}

function excessDb(a: FitData, b: FitData, noise: number): number {
  const errors = stateErrors(a.values, b.values, a.across.length);
  return powerDb(Math.max(meanOf(errors) - noise, 0.1 * noise, 1e-12));
}
