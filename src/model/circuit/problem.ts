import type { Matrix as RealMatrix } from "ml-matrix";
import type { Span } from "../../board/tunables.js";
import { dot } from "../../numerics/dot.js";
import type { Problem } from "../../numerics/least-squares.js";
import { blankRows, joined } from "../../numerics/rows.js";
import { multiply, polar } from "../../rf/complex.js";
import type { Matrix } from "../../rf/matrix.js";
import { type FitData, spread, subset } from "../fit-data.js";
import { scattered } from "../state-space.js";
import { searchDelays } from "./delays.js";
import { type SolvedPoint, solveFreeTerms } from "./free-terms.js";
import { type BuiltCircuit, withParasitics } from "./parasitics.js";
import { elementReflections, fixedMatrices, less, response, responseAt } from "./response.js";
import { priorOf, type Unknown, valueAt } from "./unknowns.js";

/** The longest feed line that is looked for with the antenna on, where each trial needs the antenna solved. */
const LONGEST_FEED_SECONDS = 2e-9;
const NO_TERMS = new Float64Array(0);

/** A board's netlist with its parasitics, as a function of the values to fit. */
export interface PosedCircuit {
  readonly unknowns: readonly Unknown[];
  build(x: readonly number[]): BuiltCircuit;
  /** The inverse covariance of the unknowns, where more is known of them than the netlist says. */
  readonly prior?: RealMatrix;
  /** The values of the tunables for which the curves are then known, even where no state was measured. */
  readonly ranges?: readonly Span[];
}

/** Finds the feed lines roughly, unless their `delays` are known, and lists the unknowns. */
export function poseCircuit(data: FitData, delays: readonly number[] = roughDelays(data)): PosedCircuit {
  const { unknowns, make } = withParasitics(data, delays);
  return { unknowns, build: (x) => make(unknowns.map((unknown, at) => valueAt(unknown, x[at]))) };
}

/** The circuit at `x`, with only the values in `groups` left free. The values of one group move together. */
export function restricted(
  posed: PosedCircuit,
  x: readonly number[],
  groups: readonly (readonly Unknown[])[],
): PosedCircuit {
  const places = posed.unknowns.map((unknown) => groups.findIndex((group) => group.includes(unknown)));
  return {
    unknowns: groups.map(([first]) => first),
    build: (change) => posed.build(x.map((value, at) => value + (change[places[at]] ?? 0))),
  };
}

function roughDelays(data: FitData): number[] {
  const { board, z0, frequencies, across } = data;
  const { unknowns, make } = withParasitics(data, Array(z0.length).fill(0));
  const bare = make(unknowns.map(({ expected }) => expected));
  if (z0.length === board.ports.length) {
    const probe = subset(data, spread(frequencies.length, 201), scattered(across, 16));
    return searchDelays(probe, response(bare, probe));
  }
  // On evenly spaced frequencies, a delay of one over twice their spacing would look like none.
  const points = new Set(
    [0, 0.07, 0.19, 0.36, 0.5, 0.61, 0.83, 1].map((share) => Math.round(share * (frequencies.length - 1))),
  );
  const probe = subset(data, [...points], scattered(across, 8));
  const [fixed, reflections] = [fixedMatrices(bare, probe.frequencies), elementReflections(bare, probe)];
  const step = 1 / (16 * frequencies[frequencies.length - 1]);
  let best = { delay: 0, misfit: Infinity };
  for (let delay = -2 * step; delay < LONGEST_FEED_SECONDS; delay += step) {
    const misfit = probe.values.reduce((total, measured, point) => {
      const values = turned(measured, 4 * Math.PI * probe.frequencies[point] * delay);
      const { errors } = solvePoint(fixed[point], reflections[point], values, probe);
      return total + dot(errors, errors);
    }, 0);
    // In a narrow band several delays fit alike, and the shortest is the likeliest.
    if (misfit < 0.8 * best.misfit) best = { delay, misfit };
  }
  return z0.map(() => best.delay);
}

/**
 * The least-squares problem of fitting a circuit to `data`. With a finite `stiffness`, the fixed network may also be
 * corrected at each frequency, as `solveFreeTerms` describes. That, and an antenna that was on, need complete 50 Ω data.
 */
export function circuitProblem({ unknowns, build, prior }: PosedCircuit, data: FitData, stiffness = Infinity): Problem {
  const { frequencies, values } = data;
  let [spareMatrices, spareLoads]: [Matrix[]?, Float64Array[]?] = [];
  return {
    prior: prior ?? priorOf(unknowns),
    varianceOf: (errors) => effectiveVariance(errors, errors.length / frequencies.length, unknowns.length),
    at(x) {
      const built = build(x);
      const [fixed, reflections] = [fixedMatrices(built, frequencies), elementReflections(built, data)];
      const solved = values.map((measured, point) =>
        solvePoint(fixed[point], reflections[point], measured, data, stiffness),
      );
      return {
        errors: joined(solved.map(({ errors }) => errors)),
        nudged(near, moved) {
          // A value belongs either to a tunable element or to the fixed network, so the other half is reused.
          const ofElement = unknowns[moved].group !== undefined;
          const changed = build(near);
          if (ofElement) spareLoads = elementReflections(changed, data, spareLoads);
          else spareMatrices = fixedMatrices(changed, frequencies, spareMatrices);
          const [loads, matrices] = ofElement ? [spareLoads, undefined] : [undefined, spareMatrices];
          const { all, rows } = blankRows(solved.length, solved[0].errors.length);
          for (let point = 0; point < rows.length; point++) {
            solved[point].errorsFor(loads?.[point] ?? reflections[point], matrices?.[point], rows[point]);
          }
          return all;
        },
      };
    },
  };
}

/** Compares the circuit with each frequency of the data. */
export function solvePoints(built: BuiltCircuit, data: FitData, stiffness = Infinity): SolvedPoint[] {
  const reflections = elementReflections(built, data);
  return fixedMatrices(built, data.frequencies).map((fixed, point) =>
    solvePoint(fixed, reflections[point], data.values[point], data, stiffness),
  );
}

/** Compares the circuit with the `values` of one frequency, after solving for whatever is free there. */
function solvePoint(
  fixed: Matrix,
  reflections: Float64Array,
  values: Float64Array,
  data: FitData,
  stiffness = Infinity,
): SolvedPoint {
  const [ports, outer] = [data.z0.length, data.board.ports.length];
  if (ports < outer || stiffness < Infinity)
    return solveFreeTerms(fixed, outer, { ports, reflections, values }, stiffness);
  const errorsFor: SolvedPoint["errorsFor"] = (loads, network = fixed, into) =>
    less(responseAt(network, loads, data, into), values);
  return { network: fixed, antenna: undefined, terms: NO_TERMS, errors: errorsFor(reflections), errorsFor };
}

function turned(values: Float64Array, radians: number): Float64Array {
  const [result, turn] = [values.slice(), polar(1, radians)];
  for (let at = 0; at < values.length; at += 2) result.set(multiply([values[at], values[at + 1]], turn), at);
  return result;
}

/**
 * The part of the error that carries over from one frequency to the next is something that the circuit lacks. More
 * points do not average it away, so it counts as if there were only one point per unknown.
 */
function effectiveVariance(errors: Float64Array, perPoint: number, unknowns: number): number {
  const later = errors.subarray(perPoint);
  const systematic = later.length > 0 ? Math.max(0, dot(later, errors) / later.length) : 0;
  return Math.max(1e-10, dot(errors, errors) / errors.length + (systematic * errors.length) / unknowns);
}
