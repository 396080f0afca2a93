import { Matrix } from "ml-matrix";
import type { Unit } from "../../base/units.js";

/** In nepers, how much a real C(V) bends away from its law over three of its fitted points, and wavers over four. */
const CURVE_BENDS = [
  { stencil: [1, -2, 1], deviation: 0.08 },
  { stencil: [1, -3, 3, -1], deviation: 0.06 },
];

/** One value to fit. The fit works on x, the distance from `expected` in units of `spread`. */
export interface Unknown {
  readonly name: string;
  readonly unit: Unit;
  /** What the board file says; 0 for a parasitic. */
  readonly nominal: number;
  readonly expected: number;
  /** The prior's standard deviation: in the value's unit if `linear`, else in nepers, which keeps the value positive. */
  readonly spread: number;
  readonly linear?: boolean;
  /** Values of one group, such as the points of a C(V) curve, are not reported as confounded with each other. */
  readonly group?: string;
  /** True for a point of a C(V) curve, which is expected to lie smoothly between its neighbours. */
  readonly smooth?: boolean;
  /** True if it may differ between two measurements of one board: a tunable element, a loss, or the length of a cable. */
  readonly ages?: boolean;
  /** The part whose size it sets: as a fixed part's main value, or as one of a tunable part's capacitances. */
  readonly sizes?: string;
}

export function valueAt({ expected, spread, linear }: Unknown, x: number): number {
  return linear ? expected + spread * x : expected * Math.exp(spread * x);
}

/** The inverse of `valueAt`. */
export function distanceOf({ expected, spread, linear }: Unknown, value: number): number {
  return (linear ? value - expected : Math.log(value / expected)) / spread;
}

/** The inverse covariance of the unknowns before any data: each is near its expected value, and curves are smooth. */
export function priorOf(unknowns: readonly Unknown[]): Matrix {
  const prior = Matrix.eye(unknowns.length);
  for (const [first, { group, spread }] of unknowns.entries()) {
    for (const { stencil, deviation } of CURVE_BENDS) {
      if (!stencil.every((_, at) => unknowns[first + at]?.smooth && unknowns[first + at].group === group)) continue;
      for (const [i, a] of stencil.entries()) {
        for (const [j, b] of stencil.entries()) {
          prior.set(first + i, first + j, prior.get(first + i, first + j) + a * b * (spread / deviation) ** 2);
        }
      }
    }
  }
  return prior;
}
