import { Matrix } from "ml-matrix";
import type { VoltageRange } from "../../bench/limits.js";
import { type FittedCurve, tabulated } from "../fitted.js";
import { capacitance, type Varactor } from "../parts.js";
import { fractionOf } from "../state-space.js";

// A varactor's shape is a cubic spline in log(1 + V) added to its nominal log C, and a shorter one added to its R.

export const CAPACITANCE_KNOTS = 17;
const RESISTANCE_KNOTS = 4;
export const SHAPE_SIZE = CAPACITANCE_KNOTS + RESISTANCE_KNOTS;

/** The splines' values at a voltage, one for each number of a shape. */
export function splinesAt(range: VoltageRange, volts: number): number[] {
  const fraction = fractionOf(range, volts);
  return [...cubicSplines(CAPACITANCE_KNOTS, fraction), ...cubicSplines(RESISTANCE_KNOTS, fraction)];
}

export function curveAt(
  varactor: Varactor,
  shape: ArrayLike<number>,
  volts: number,
  splines: readonly number[],
): { farads: number; ohms: number } {
  let [nepers, ohms] = [0, varactor.seriesOhms];
  for (let at = 0; at < CAPACITANCE_KNOTS; at++) nepers += shape[at] * splines[at];
  for (let at = CAPACITANCE_KNOTS; at < SHAPE_SIZE; at++) ohms += shape[at] * splines[at];
  return { farads: capacitance(varactor.law, volts) * Math.exp(nepers), ohms };
}

/** A constant resistance belongs to the fixed network as well as to the varactor, so R is raised to be nowhere negative. */
export function tabulate(varactor: Varactor, range: VoltageRange, shape: ArrayLike<number>): FittedCurve {
  const curve = tabulated(varactor.name, range, (volts) => curveAt(varactor, shape, volts, splinesAt(range, volts)));
  const least = Math.min(0, ...curve.ohms);
  return { ...curve, ohms: curve.ohms.map((ohms) => ohms - least) };
}

/**
 * What is expected of a shape before any data, as an inverse covariance: small and smooth. The coefficients absorb any
 * scale of C and any capacitance in series or in parallel, so the data leave those open; this
 * picks, of all equivalent curves, the one nearest to nominal.
 */
export function shapePrior(): Matrix {
  const rows: number[][] = [];
  const expect = (stencil: readonly number[], from: number, count: number, deviation: number): void => {
    for (let first = from; first + stencil.length <= from + count; first++) {
      rows.push(Array.from({ length: SHAPE_SIZE }, (_, at) => (stencil[at - first] ?? 0) / deviation));
    }
  };
  expect([1], 0, CAPACITANCE_KNOTS, 0.05);
  expect(Array(CAPACITANCE_KNOTS - 2).fill(1 / (CAPACITANCE_KNOTS - 2)), 1, CAPACITANCE_KNOTS - 2, 0.002);
  expect([1, -3, 3, -1], 0, CAPACITANCE_KNOTS, 0.008);
  expect([1], CAPACITANCE_KNOTS, RESISTANCE_KNOTS, 0.5);
  expect([1, -2, 1], CAPACITANCE_KNOTS, RESISTANCE_KNOTS, 0.5);
  const conditions = new Matrix(rows);
  return conditions.transpose().mmul(conditions);
}

/** The `count` uniform cubic B-splines that span 0 to 1. */
function cubicSplines(count: number, fraction: number): number[] {
  return Array.from({ length: count }, (_, knot) => {
    const distance = Math.abs(fraction * (count - 3) + 1 - knot);
    return (Math.max(0, 2 - distance) ** 3 - 4 * Math.max(0, 1 - distance) ** 3) / 6;
  });
}
