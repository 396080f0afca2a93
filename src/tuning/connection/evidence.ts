import type { Matrix } from "ml-matrix";
import type { Finding } from "../../findings/finding.js";
import type { NetlistFit } from "../../model/circuit/netlist-fit.js";
import { circuitProblem, type PosedCircuit } from "../../model/circuit/problem.js";
import { type FitData, thinned } from "../../model/fit-data.js";
import { independentParameters } from "../../model/plan.js";
import { factorise, isPositive } from "../../numerics/cholesky.js";
import { dot } from "../../numerics/dot.js";
import { minimise, normalEquations, priorCost } from "../../numerics/least-squares.js";

// The one rule of the diagnosis is Bayesian model comparison (Kass and Raftery, 1995). Every hypothesis is fitted to the
// traces. Its evidence falls with its misfit, with values that are far from those expected, and with the freedom that
// it asks for. A fault is named only where its odds against a sound bench outweigh how rare it is taken to be.

/** Where the priors hold, odds of 1 / p against the truth arise with a chance of p at most (Markov's inequality). */
export const FALSE_ALARM = 0.005;
/**
 * What a circuit lacks is alike from point to point and from state to state, so the traces count for only so many
 * independent measurements: about as many as a small board's netlist has values to fit.
 */
const OBSERVATIONS = 48;

/** A matching network's response changes over about this share of its frequency, so closer points say the same. */
const RESOLUTION = 0.1;

/** The share of those observations that some data hold. A few states of one port in one band hold far fewer. */
export function shareObserved({ board, z0, parameters, frequencies, across }: FitData): number {
  const span = Math.log(frequencies[frequencies.length - 1] / frequencies[0]);
  const points = Math.min(frequencies.length, 1 + (span || 0) / RESOLUTION);
  // An antenna that is on takes up one state at each frequency.
  const states = new Set(across.map(String)).size - (z0.length < board.ports.length ? 1 : 0);
  return Math.min(1, (2 * independentParameters(parameters) * states * points) / OBSERVATIONS);
}

export interface Hypothesis {
  /** What to report if it is true. A sound bench has none. */
  readonly finding?: Finding;
  /** The measurements, as the circuit would have given them. */
  readonly data: FitData;
  readonly posed: PosedCircuit;
  /** The inverse covariance of the unknowns. */
  readonly prior: Matrix;
}

export interface Weighed {
  readonly finding?: Finding;
  /** −2 ln of the evidence, but for a constant that all hypotheses share. */
  readonly cost: number;
}

/** How many frequencies a fit uses, and how many steps it may take. */
export interface Effort {
  readonly points: number;
  readonly steps: number;
}

export const FULL_FIT: Effort = { points: 10, steps: 12 };

/** The cost of a mean squared `misfit`. `floor` is what even the true hypothesis is expected to leave. */
export function misfitCost(misfit: number, floor: number): number {
  return OBSERVATIONS * Math.log1p(misfit / floor);
}

/** Fits a hypothesis, from `start` or else from its expected values. */
export function weigh<H extends Hypothesis>(
  hypothesis: H,
  floor: number,
  { points, steps }: Effort,
  start: readonly number[] = hypothesis.posed.unknowns.map(() => 0),
): H & Weighed & NetlistFit {
  const { posed, prior } = hypothesis;
  const part = thinned(hypothesis.data, points);
  const values = (part.values.length * part.values[0].length) / 2;
  const varianceOf = (errors: Float64Array): number => (dot(errors, errors) + values * floor) / OBSERVATIONS;
  const estimate = minimise({ ...circuitProblem(posed, part), prior, varianceOf }, start, { steps, tolerance: 0.01 });
  const misfit = dot(estimate.errors, estimate.errors) / values;
  // The Occam factor is taken at the floor for every hypothesis, so that a poor fit gains nothing by knowing less.
  const atFloor = { ...estimate, variance: (values * floor) / OBSERVATIONS };
  const occam = steps > 0 ? logDeterminant(normalEquations(atFloor).hessian) - logDeterminant(prior) : 0;
  const cost = misfitCost(misfit, floor) + priorCost(estimate) + occam;
  return { ...hypothesis, estimate, part, misfit, cost: Number.isNaN(cost) ? Infinity : cost };
}

/**
 * The likeliest of a `sound` bench and some `faults`. Each code among `all` the faults that were considered has an equal
 * share of the false-alarm rate, and each fault an equal share of its code's.
 */
export function likeliest<T extends Weighed>(
  sound: T,
  faults: readonly T[],
  all: readonly Partial<Weighed>[] = faults,
): T {
  const codes = all.map(({ finding }) => finding?.code);
  const posterior = ({ cost, finding }: T): number => {
    const alike = codes.filter((code) => code === finding?.code).length;
    return cost + (finding ? 2 * Math.log((new Set(codes).size * alike) / FALSE_ALARM) : 0);
  };
  return faults.reduce((best, fault) => (posterior(fault) < posterior(best) ? fault : best), sound);
}

function logDeterminant(matrix: Matrix): number {
  const factor = factorise(matrix.rows, (row, column) => matrix.get(row, column));
  return isPositive(factor) ? 2 * factor.reduce((total, row, at) => total + Math.log(row[at]), 0) : Number.NaN;
}
