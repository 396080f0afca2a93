import type { Bias } from "../base/bias.js";
import { seededRandom } from "../base/random.js";
import type { Board } from "../board/board.js";
import { formatBias } from "../board/board.js";
import { acrossTunables, fractionOf, tunablesOf } from "../board/tunables.js";
import { type CorrectedValues, correctedModel } from "../model/circuit/corrected.js";
import { fitNetlist, type NetlistFit, netlistErrors, POINTS } from "../model/circuit/netlist-fit.js";
import { fitData, thinned, withoutStates } from "../model/fit-data.js";
import type { FittedModel, Sample } from "../model/fitted.js";
import { outlierFindings, withoutOutliers } from "../model/outliers.js";
import { FIRST_STATES, independentParameters, plannedCount, planStates, stateCount } from "../model/plan.js";
import { fitModel, leastCount } from "../model/public.js";
import { meanOf } from "../numerics/mean.js";
import { canFitNetlist } from "./connection/check.js";

const LEAST_STATES = 4;
/** −45 dB. A trace that is missed by less does no harm to a table. */
const HARMLESS_ERROR = 3e-5;

/** How many states a recalibration needs at the least, and how many it fits at first. */
export function stateCounts(board: Board, parameters: readonly string[]): { least: number; usual: number } {
  const ports = Math.sqrt(parameters.length);
  if (!canFitNetlist(board, ports)) {
    const [least, planned] = [leastCount(board, parameters), plannedCount(board, parameters)];
    return { least, usual: Math.min(planned, Math.max(12, 2 * least, Math.ceil(planned / 2))) };
  }
  // The fixed network has a port for each element, and its symmetric matrix is corrected at each frequency.
  const tunables = tunablesOf(board);
  const size = ports + tunables.length;
  const determining = (size * (size + 1)) / 2 / independentParameters(parameters);
  const bits = Math.max(...tunables.map((tunable) => tunable.bits ?? 0));
  const usual = Math.max(Math.ceil(determining) + 7, 3 * bits);
  return { least: Math.min(LEAST_STATES, stateCount(board)), usual: Math.min(usual, stateCount(board)) };
}

/**
 * The first of two groups of planned states. Each spans the whole range, and depends on the board and `count` alone.
 * This one starts with the state that moves every control and part most, so that one check of the settling time covers
 * them all. Each further state fills the widest gaps along the parts' curves, so any first few serve a lot.
 */
export function firstStates(board: Board, count: number): Bias[] {
  const tunables = tunablesOf(board);
  const left = planStates(board, Math.min(count, FIRST_STATES)).map((bias) => {
    const across = acrossTunables(board, bias);
    const move = Math.min(...[...Object.values(bias), ...across].map(Math.abs));
    return { bias, move, place: across.map((value, v) => fractionOf(tunables[v], value)) };
  });
  const all = [...left];
  const gapsWith = (taken: typeof all): number =>
    meanOf(all.flatMap(({ place }) => place.map((at, v) => Math.min(...taken.map((to) => (at - to.place[v]) ** 2)))));
  const ordered: typeof all = [];
  while (left.length > 0) {
    const merits = left.map((state) => (ordered.length === 0 ? state.move : -gapsWith([...ordered, state])));
    ordered.push(...left.splice(merits.indexOf(Math.max(...merits)), 1));
  }
  return ordered.map(({ bias }) => bias);
}

/** The second group, which makes the `first` up to `count`. */
export function laterStates(board: Board, count: number, first: readonly Bias[]): Bias[] {
  const isNew = (bias: Bias): boolean => !first.some((other) => formatBias(other) === formatBias(bias));
  const wanted = count - first.length;
  if (wanted === 0) return [];
  // With one control, any plan starts with the same two ends.
  const rest = planStates(board, wanted, seededRandom(2)).filter(isNew);
  if (rest.length === wanted) return rest;
  return planStates(board, wanted + 2, seededRandom(2))
    .filter(isNew)
    .slice(0, wanted);
}

export interface Learned {
  readonly model: FittedModel;
  /** The netlist's fit, if the model rests on it. */
  readonly netlist?: NetlistFit;
  readonly values?: CorrectedValues;
}

/**
 * Fits a model: the corrected netlist if an earlier fit of the `netlist` is given, which takes few states, and else
 * whatever `fitModel` chooses. `noise` is the variance of one value. One bad trace is left out and named.
 */
export function learn(board: Board, samples: readonly Sample[], noise: number, earlier?: NetlistFit): Learned {
  if (!earlier) return { model: fitModel(board, samples) };
  const measured = fitData(board, samples, samples.length, {});
  const all = { ...measured, ranges: earlier.posed.ranges ?? measured.ranges };
  const without = (states: readonly number[]): Required<Learned> & { errors: Float64Array } => {
    // From one port, the first states leave more of the netlist's values open.
    const steps = all.z0.length < board.ports.length ? 4 : 1;
    const netlist = fitNetlist(withoutStates(all, states), { posed: earlier.posed, start: earlier.estimate.x, steps });
    return { netlist, ...correctedModel(all, netlist, noise, states) };
  };
  const { fit, outliers } = withoutOutliers(without([]), without, {
    most: samples.length < FIRST_STATES ? 0 : 1,
    negligible: Math.max(3 * noise, HARMLESS_ERROR),
    // The correction bends towards a bad trace far more than the netlist does, so the netlist names the suspect.
    suspect({ netlist }) {
      const errors = netlistErrors(netlist, thinned(all, POINTS));
      return errors.indexOf(Math.max(...errors));
    },
  });
  const findings = outlierFindings(all, outliers, fit.errors);
  return { ...fit, model: { ...fit.model, report: { ...fit.model.report, findings } } };
}
