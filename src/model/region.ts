import { hasNetlist } from "../board/board.js";
import { fractionOf, tunablesOf } from "../board/tunables.js";
import { dimensionOf, nearestInHull } from "../numerics/hull.js";
import { errorBarsOf } from "./error-bar.js";
import { type FittedModel, fittedRanges, isBank } from "./fitted.js";
import { freeTunables } from "./state-space.js";

// A model holds where its error bar is small. With no netlist nobody knows what is safe either, so it also has to be
// within the convex hull of the measured states: a limit on any sum or difference that they all kept is then kept too.

/** Up to this many codes on one control are tried one by one. */
const FEW_CODES = 64;
/** Distances count in steps: millivolts, and a DAC's counts. Other codes are so far apart that no other move makes up for one. */
const STEPS = { perVolt: 1e3, perCount: 1, perCode: 1e5 };
/** States that spread by less than this share of the ranges in some direction lie on a line, or in a plane. */
const THICKNESS = 0.01;
/** How many steps a state may lie off the hull. Hardly any step lies exactly on a line or a plane. */
const SLACK = { solid: 1e-3, flat: 0.5 };

/** Where a model holds, within the ranges that it was fitted over. States are given as the values of the tunables. */
export interface Region {
  /** Of the measured states: 1 along a line, 2 in a plane. */
  readonly dimensions: number;
  holds(across: readonly number[]): boolean;
  /** The nearest point of the hull. Its codes may be fractions. With a netlist, it is the state itself. */
  nearest(across: readonly number[]): readonly number[];
  /** By how much the error bar is too large there. */
  excessDb(across: readonly number[]): number;
}

/** True if the model is smooth along the many codes of tunable `v`, so that they can be searched as a voltage is. */
export function isCount(model: Pick<FittedModel, "board" | "curves">, v: number): boolean {
  const { bits = 0, part } = tunablesOf(model.board)[v];
  return 2 ** bits > FEW_CODES && !part && !isBank(model, v);
}

export function regionOf(model: FittedModel): Region {
  const { board, states = [] } = model;
  const ranges = fittedRanges(model);
  const free = freeTunables({ board, ranges });
  const linear = ranges.map((range) => ({ ...range, kneeVolts: Infinity }));
  const places = states.map((across) => free.map((v) => fractionOf(linear[v], across[v])));
  const dimensions = places.length > 0 ? dimensionOf(places, THICKNESS) : 0;
  const excessDb = (across: readonly number[]): number => (states.length > 0 ? errorBarsOf(model).excessDb(across) : 0);
  if (hasNetlist(board) || places.length === 0) {
    return { dimensions, excessDb, holds: (across) => excessDb(across) === 0, nearest: (across) => across };
  }
  const units = free.map((v) => (ranges[v].bits ? STEPS[isCount(model, v) ? "perCount" : "perCode"] : STEPS.perVolt));
  const inSteps = (across: readonly number[]): number[] => free.map((v, axis) => across[v] * units[axis]);
  const points = states.map(inSteps);
  const slack = SLACK[dimensions < free.length ? "flat" : "solid"];
  return {
    dimensions,
    excessDb,
    nearest(across) {
      const point = nearestInHull(points, inSteps(across));
      return across.map((value, v) => (free.includes(v) ? point[free.indexOf(v)] / units[free.indexOf(v)] : value));
    },
    holds(across) {
      const target = inSteps(across);
      const misses = nearestInHull(points, target).map((value, axis) => value - target[axis]);
      return Math.hypot(...misses) <= slack && excessDb(across) === 0;
    },
  };
}
