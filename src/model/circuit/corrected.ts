import { dot } from "../../numerics/dot.js";
import { meanOf } from "../../numerics/mean.js";
import { addRow, joined } from "../../numerics/rows.js";
import { powerDb } from "../../rf/complex.js";
import { parameterName } from "../../rf/network.js";
import { denoise } from "../embedding/denoise.js";
import { type FitData, withoutStates } from "../fit-data.js";
import type { FittedModel } from "../fitted.js";
import { nominalModel, reduceNetwork } from "../nominal.js";
import { reportOn } from "../outliers.js";
import { correctionOf } from "./free-terms.js";
import { fitNetlist, type NetlistFit, networkErrors } from "./netlist-fit.js";
import { type PosedCircuit, restricted, solvePoints } from "./problem.js";
import { curvesOf, less } from "./response.js";
import { valueAt } from "./unknowns.js";
import { fittedValues } from "./values.js";

// A model from few states. The netlist is fitted first. Then the fixed network is corrected at each frequency for what
// the netlist lacks: three varactors between two ports make a five-port with 15 entries, which five states determine.

/** The share of the netlist's squared error that no correction removes, since it lies in the elements' curves. */
const UNCORRECTABLE = 0.003;

/**
 * The fitted netlist with its correction. `noise` is the variance of one measured value. Also gives the mean squared
 * error of each state, even of those `leftOut`. The caller measures the error on unseen states.
 */
export function correctedModel(
  all: FitData,
  { posed, estimate }: NetlistFit,
  noise: number,
  leftOut: readonly number[] = [],
): { model: FittedModel; errors: Float64Array; values: CorrectedValues } {
  const data = withoutStates(all, leftOut);
  const { board, frequencies, z0, parameters } = data;
  const { smooth, stiffness } = smoothed(data, posed, estimate.x, noise);
  const steps = z0.length < board.ports.length ? 6 : 3;
  // With the correction free, the netlist's shortcomings no longer bend the elements' curves.
  const { x } = fitNetlist(smooth, { posed, start: estimate.x, steps, stiffness }).estimate;
  const built = posed.build(x);
  const solved = solvePoints(built, smooth, stiffness);
  const networks = solved.map(({ network }) => network);
  const errors = networkErrors(built, networks, all);
  const correctionAt = (hz: number, terms: Float64Array): Float64Array => {
    const found = correctionOf(terms, z0.length, board.ports.length, built.curves.length);
    const known = built.correction?.get(hz);
    if (known) addRow(found, known, 1);
    return found;
  };
  const model: FittedModel = {
    ...{ kind: "circuit", board, frequencies, z0, parameters },
    curves: curvesOf(built, data),
    coefficients: reduceNetwork((point) => networks[point], z0.length, built.curves.length, frequencies.length),
    states: data.across,
    circuit: {
      values: posed.unknowns.map((unknown, at) => valueAt(unknown, x[at])),
      correction: joined(solved.map(({ terms }, point) => correctionAt(frequencies[point], terms))),
    },
    report: { ...reportOn(all, errors, leftOut), values: fittedValues(posed.unknowns, estimate) },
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
  const free = posed.unknowns.filter(({ ages, unit }) => !ages || unit === "s").map((unknown) => [unknown]);
  const bare = { ...posed, build: (at: readonly number[]) => ({ ...posed.build(at), correction: undefined }) };
  const local = fitNetlist(data, { posed: restricted(bare, x, free), steps: 8, points: 3 });
  const built = local.posed.build(local.estimate.x);
  const { z0, coefficients } = nominalModel(built.circuit, frequencies);
  const parameters = z0.flatMap((_, row) => z0.map((_, column) => parameterName(row, column)));
  const [residualDb, states] = [powerDb(local.misfit), data.biases.length];
  const report = { states, residualDb, crossValidatedDb: residualDb, outliers: [], findings: [], values: [] };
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
  const errors = solvePoints(posed.build(x), data).map((solved) => solved.errors.subarray(0, data.values[0].length));
  const kept = denoise({ ...data, values: errors }, new Float64Array(data.biases.length).fill(1), 1.5 * noise).values;
  const removed = errors.map((raw, point) => less(raw.slice(), kept[point]));
  const noiseLeft = Math.max(noise / 8, noise - meanSquare(removed));
  const lacking = Math.max(meanSquare(kept) - noiseLeft, noiseLeft / 10, 1e-12);
  const values = data.values.map((raw, point) => raw.map((value, at) => value + removed[point][at]));
  return { smooth: { ...data, values }, stiffness: UNCORRECTABLE + noiseLeft / lacking };
}

function meanSquare(values: readonly Float64Array[]): number {
  return (2 * meanOf(values.map((row) => dot(row, row)))) / values[0].length;
}
