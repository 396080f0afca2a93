import { dot } from "../../numerics/dot.js";
import { type Estimate, minimise } from "../../numerics/least-squares.js";
import { powerDb } from "../../rf/complex.js";
import { parameterName } from "../../rf/network.js";
import { denoise } from "../embedding/denoise.js";
import { type FitData, spread, subset } from "../fit-data.js";
import type { FittedModel } from "../fitted.js";
import { nominalModel, reduceNetwork } from "../nominal.js";
import { stateErrors } from "../outliers.js";
import { scattered } from "../state-space.js";
import { circuitProblem, type PosedCircuit, poseCircuit, restricted, solvePoint } from "./problem.js";
import { curvesOf, elementReflections, fixedMatrices, less, responseAt } from "./response.js";
import { fittedValues } from "./values.js";

// A model from few states. The netlist is fitted first. Then the fixed network is corrected at each frequency for what
// the netlist lacks: three varactors between two ports make a five-port with 15 entries, which five states determine.

/** The values of a circuit are the same at all frequencies and in all states, so a few of each are enough. */
const POINTS = 16;
const MOST_STATES = 32;
/** The share of the netlist's squared error that no correction removes, since it lies in the elements' curves. */
const UNCORRECTABLE = 0.003;
/** −30 dB. A fit that ends worse than this may have stopped in a local minimum. */
const DOUBTFUL_MISFIT = 1e-3;
/** The shares of the sweep, from its lowest frequency, to which such a fit is made again before the whole. */
const WIDENING = [0.3, 0.65];

/** The netlist, fitted to some measurements. */
export interface NetlistFit {
  readonly posed: PosedCircuit;
  readonly estimate: Estimate;
  /** The mean squared difference between circuit and measurement, noise included. */
  readonly misfit: number;
}

/** Fits the netlist to complete 50 Ω data, with or without the antenna on, from its nominal values or an earlier fit. */
export function fitNetlist(
  data: FitData,
  { posed = poseCircuit(data), start = posed.unknowns.map(() => 0), steps = 30, points = POINTS }: NetlistStart = {},
): NetlistFit {
  const part = thinned(data, points);
  const estimate = minimise(circuitProblem(posed, part), start, { steps, tolerance: 5e-3, damping: 10 });
  const misfit = (2 * dot(estimate.errors, estimate.errors)) / (part.values.length * part.values[0].length);
  return { posed, estimate, misfit };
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

interface NetlistStart {
  readonly posed?: PosedCircuit;
  readonly start?: readonly number[];
  readonly steps?: number;
  readonly points?: number;
}

/**
 * The fitted netlist with its correction. `noise` is the variance of one measured value. Also gives each state's mean
 * squared error. The report's `crossValidatedDb` is only the residual: the caller measures the error on unseen states.
 */
export function correctedModel(
  data: FitData,
  { posed, estimate }: NetlistFit,
  noise: number,
): { model: FittedModel; errors: Float64Array; values: CorrectedValues } {
  const { board, frequencies, z0, parameters } = data;
  const count = data.biases.length;
  const { smooth, stiffness } = smoothed(data, posed, estimate.x, noise);
  const steps = z0.length < board.ports.length ? 6 : 3;
  // With the correction free, the netlist's shortcomings no longer bend the elements' curves.
  const { x } = minimise(circuitProblem(posed, thinned(smooth, POINTS), stiffness), estimate.x, {
    steps,
    tolerance: 5e-3,
    damping: 0.5,
  });
  const built = posed.build(x);
  const reflections = elementReflections(built, data);
  const networks = fixedMatrices(built, frequencies).map(
    (fixed, point) => solvePoint(fixed, reflections[point], smooth.values[point], data, stiffness).network,
  );
  const fitted = networks.map((network, point) => responseAt(network, reflections[point], data));
  const errors = stateErrors(data.values, fitted, count);
  const residualDb = powerDb(errors.reduce((a, b) => a + b) / count);
  const values = fittedValues(posed.unknowns, estimate);
  const model: FittedModel = {
    ...{ kind: "circuit", board, frequencies, z0, parameters },
    curves: curvesOf(built, data),
    coefficients: reduceNetwork((point) => networks[point], z0.length, built.curves.length, frequencies.length),
    report: { states: count, residualDb, crossValidatedDb: residualDb, outliers: [], warnings: [], values },
  };
  return { model, errors, values: { posed, x } };
}

/**
 * The board by itself, with all of its ports, over the narrow band of `data`, which were measured with the antenna on.
 * A correction of the fixed network cannot tell the board's loss from the antenna's. So here the reactances are fitted
 * again to this band alone: they can stand for whatever the netlist lacks there, and they add no loss.
 */
export function bareBoard(data: FitData, { posed, x }: CorrectedValues): FittedModel {
  const { board, frequencies } = data;
  const free = posed.unknowns.filter(({ ages, unit }) => !ages || unit === "s").map((own) => [own]);
  const local = fitNetlist(data, { posed: restricted(posed, x, free), steps: 8, points: 3 });
  const built = local.posed.build(local.estimate.x);
  const { z0, coefficients } = nominalModel(built.circuit, frequencies);
  const parameters = z0.flatMap((_, row) => z0.map((_, column) => parameterName(row, column)));
  const [residualDb, states] = [powerDb(local.misfit), data.biases.length];
  const report = { states, residualDb, crossValidatedDb: residualDb, outliers: [], warnings: [], values: [] };
  return { kind: "circuit", board, frequencies, z0, parameters, curves: curvesOf(built, data), coefficients, report };
}

/** The netlist's values as they are with the correction in place. The curves and the losses are truer than without it. */
export interface CorrectedValues {
  readonly posed: PosedCircuit;
  readonly x: readonly number[];
}

/** Smooths what the circuit leaves over, which is small and changes slowly, and weighs the rest of the noise against it. */
function smoothed(
  data: FitData,
  posed: PosedCircuit,
  x: readonly number[],
  noise: number,
): { smooth: FitData; stiffness: number } {
  const built = posed.build(x);
  const reflections = elementReflections(built, data);
  const errors = fixedMatrices(built, data.frequencies).map((fixed, point) => {
    const values = data.values[point];
    return solvePoint(fixed, reflections[point], values, data).errors.subarray(0, values.length);
  });
  const kept = denoise({ ...data, values: errors }, new Float64Array(data.biases.length).fill(1), 1.5 * noise).values;
  const removed = errors.map((own, point) => less(own.slice(), kept[point]));
  const noiseLeft = Math.max(noise / 8, noise - meanSquare(removed));
  const lacking = Math.max(meanSquare(kept) - noiseLeft, noiseLeft / 10, 1e-12);
  const values = data.values.map((own, point) => own.map((value, at) => value + removed[point][at]));
  return { smooth: { ...data, values }, stiffness: UNCORRECTABLE + noiseLeft / lacking };
}

function meanSquare(values: readonly Float64Array[]): number {
  return (2 * values.reduce((total, own) => total + dot(own, own), 0)) / (values.length * values[0].length);
}

function thinned(data: FitData, points: number): FitData {
  return subset(data, spread(data.frequencies.length, points), scattered(data.across, MOST_STATES));
}
