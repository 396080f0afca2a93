import { dot } from "../../numerics/dot.js";
import { type Estimate, minimise } from "../../numerics/least-squares.js";
import type { Matrix } from "../../rf/matrix.js";
import { type FitData, spread, subset, withoutStates } from "../fit-data.js";
import { stateErrors } from "../outliers.js";
import { scattered } from "../state-space.js";
import type { BuiltCircuit } from "./parasitics.js";
import { circuitProblem, type PosedCircuit, poseCircuit, solvePoints } from "./problem.js";
import { elementReflections, responseAt } from "./response.js";

// The one fit of a netlist. It serves `fit --kind circuit`, the connection check and a recalibration's model.

/** The fit is limited by parasitics that the circuit lacks, not by noise, so more states than this do not improve it. */
export const MOST_STATES = 48;
/** The values of a circuit are the same at all frequencies, so a few are usually enough. */
export const POINTS = 16;
/** −30 dB. A fit that ends worse than this may have stopped in a local minimum. */
const DOUBTFUL_MISFIT = 1e-3;
/** The shares of the sweep, from its lowest frequency, to which such a fit is made again before the whole. */
const WIDENING = [0.3, 0.65];

/** The netlist, fitted to some measurements. */
export interface NetlistFit {
  readonly posed: PosedCircuit;
  readonly estimate: Estimate;
  /** The states and frequencies that were fitted. */
  readonly part: FitData;
  /** The mean squared difference between circuit and measurement, noise included. */
  readonly misfit: number;
}

interface NetlistOptions {
  readonly posed?: PosedCircuit;
  /** The values of an earlier fit; by default the expected ones. */
  readonly start?: readonly number[];
  readonly steps?: number;
  readonly points?: number;
  /** As in `circuitProblem`. */
  readonly stiffness?: number;
}

/** Fits the netlist to data that were measured with or without the antenna on. */
export function fitNetlist(data: FitData, options: NetlistOptions = {}): NetlistFit {
  const { posed = poseCircuit(data), start = posed.unknowns.map(() => 0), steps = 30, stiffness = Infinity } = options;
  const points = spread(data.frequencies.length, options.points ?? POINTS);
  const part = subset(data, points, scattered(data.across, MOST_STATES));
  // A correction is only ever added to a finished fit, whose values need little damping.
  const schedule = { steps, tolerance: 5e-3, damping: stiffness < Infinity ? 1 : 20 };
  const estimate = minimise(circuitProblem(posed, part, stiffness), start, schedule);
  const misfit = (2 * dot(estimate.errors, estimate.errors)) / (part.values.length * part.values[0].length);
  return { posed, estimate, part, misfit };
}

/**
 * Fits the netlist from its nominal values. Where that ends poorly, it tries again from the low frequencies upwards:
 * there the parasitics matter least, so the nominal values lie nearest to the true ones.
 */
export function fitNetlistAfresh(data: FitData): NetlistFit {
  const direct = fitNetlist(data);
  if (direct.misfit <= DOUBTFUL_MISFIT) return direct;
  const { posed } = direct;
  let start: readonly number[] | undefined;
  for (const share of WIDENING) {
    const lowest = [...data.frequencies.keys()].slice(0, Math.ceil(share * data.frequencies.length));
    start = fitNetlist(subset(data, lowest, [...data.biases.keys()]), { posed, start, steps: 6, points: 6 }).estimate.x;
  }
  const widened = fitNetlist(data, { posed, start });
  return widened.misfit < direct.misfit ? widened : direct;
}

/** Each state's mean squared difference from a fit. An antenna that was on is solved from the states that it saw. */
export function netlistErrors(
  { posed, estimate }: NetlistFit,
  data: FitData,
  leftOut: readonly number[] = [],
): Float64Array {
  const built = posed.build(estimate.x);
  const networks = solvePoints(built, withoutStates(data, leftOut)).map(({ network }) => network);
  return networkErrors(built, networks, data);
}

/** The same for the elements of a circuit in a fixed network that is given for each frequency. */
export function networkErrors(built: BuiltCircuit, networks: readonly Matrix[], data: FitData): Float64Array {
  const reflections = elementReflections(built, data);
  const fitted = networks.map((network, point) => responseAt(network, reflections[point], data));
  return stateErrors(data.values, fitted, data.biases.length);
}
