import type { Board } from "../board/board.js";
import { type FittedModel, fittedRanges, modelOf } from "../model/fitted.js";
import { createEvaluator, modelAtPoints } from "../model/multilinear.js";
import { nominalModel } from "../model/nominal.js";
import { regionOf } from "../model/region.js";
import { regionReport } from "../model/region-report.js";
import type { Band } from "../rf/bands.js";
import { cascadeMatrices } from "../rf/cascade.js";
import { changeReferences, renormalise } from "../rf/conversions.js";
import { locate, matrixAt, Z0 } from "../rf/network.js";
import { lineToAntenna } from "../rf/planes.js";
import { type StateGrid, stateGrid } from "./state-grid.js";

/** All that a tuner can be set to, whether it is a netlist, a fit or a measured sweep. */
export interface TunerStates {
  readonly name: string;
  readonly z0: readonly number[];
  readonly radioPorts: number;
  /** Every S-parameter is known. */
  readonly complete: boolean;
  /** The range that it is meant for or was measured over. */
  readonly startHz: number;
  readonly stopHz: number;
  readonly bands: readonly Band[];
  /** Calls `visit` with each state's S-matrix, as `Matrix.data`, which the next call may overwrite. */
  forEach(hz: number, visit: (s: Float64Array) => void): void;
}

/** `tuner.forEach`, with every port referred to 50 Ω. */
export function forEachInFifty(tuner: TunerStates, hz: number, visit: (s: Float64Array) => void): void {
  const { z0 } = tuner;
  const fifty = z0.map(() => Z0);
  const foreign = z0.some((ohms) => ohms !== Z0);
  tuner.forEach(hz, (data) =>
    visit(foreign ? changeReferences({ rows: z0.length, columns: z0.length, data }, z0, fifty).data : data),
  );
}

/**
 * Returns the states of `board`, with the values of its file, for `coverage`: a grid of about `states` states (47,000
 * by default). Throws `InputError` for a board with no parts.
 */
export function nominalStates(board: Board, states?: number): TunerStates {
  const grid = stateGrid(nominalModel(board, new Float64Array()), board, undefined, states);
  return {
    name: board.name,
    z0: board.ports.map(() => Z0),
    radioPorts: board.radioPorts,
    complete: true,
    startHz: board.startHz,
    stopHz: board.stopHz,
    bands: board.bands,
    forEach(hz, visit) {
      const evaluate = createEvaluator(nominalModel(board, Float64Array.of(hz)));
      for (const across of grid) visit(evaluate(across));
    },
  };
}

/**
 * Returns the states of a `fitted` model for `coverage`: a grid over the region where it holds, seen
 * from where its antenna sits. It throws nothing.
 */
export function fittedStates(fitted: FittedModel): TunerStates {
  const { board, frequencies, z0 } = fitted;
  const model = modelOf(fitted);
  const grid = heldStates(fitted, stateGrid(model, board, fittedRanges(fitted)));
  return {
    name: `the model of ${board.name}`,
    z0,
    radioPorts: board.radioPorts,
    complete: !model.coefficients.some(Number.isNaN),
    startHz: frequencies[0],
    stopHz: frequencies[frequencies.length - 1],
    bands: board.bands,
    forEach(hz, visit) {
      const { point, fraction } = locate(frequencies, hz);
      const evaluate = createEvaluator(modelAtPoints(model, [point, fraction === 0 ? point : point + 1]));
      const s = new Float64Array(2 * z0.length ** 2);
      const line = z0.length === 2 ? lineToAntenna(fitted.planes, Float64Array.of(hz)) : undefined;
      const toAntenna = line && matrixAt(renormalise(line, z0[1]), 0);
      for (const across of grid) {
        const both = evaluate(across);
        for (let at = 0; at < s.length; at++) s[at] = both[at] + fraction * (both[at + s.length] - both[at]);
        visit(toAntenna ? cascadeMatrices({ rows: 2, columns: 2, data: s }, toAntenna).data : s);
      }
    },
  };
}

/** The measured states, and those of the grid where the model holds. A grid misses a line or a plane, so it is moved onto it. */
function heldStates(fitted: FittedModel, grid: StateGrid): StateGrid {
  if (!fitted.states) return grid;
  const { add, isFlat } = regionReport(fitted);
  if (add.length === 0 && !isFlat) return grid;
  const region = regionOf(fitted);
  const ranges = fittedRanges(fitted);
  const ontoHull = (across: readonly number[]): number[] =>
    region.nearest(across).map((value, v) => (ranges[v].bits ? Math.round(value) : value));
  return [...fitted.states, ...(isFlat ? grid.map(ontoHull) : grid).filter(region.holds)];
}
