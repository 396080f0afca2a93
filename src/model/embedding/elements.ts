import { Matrix } from "ml-matrix";
import { isDiode } from "../../board/parts.js";
import { fractionOf, type Span, tunablesOf } from "../../board/tunables.js";
import type { FitData } from "../fit-data.js";
import { type FittedCurve, tabulated, tabulatedBank } from "../fitted.js";
import { type Branch, type LoadCurve, nominalBranches, nominalCurve, switchedOn } from "../loads.js";
import { leaders } from "../state-space.js";

// An element is one tunable load of an embedding. Its shape is a list of numbers that say how it departs from a nominal
// law. For a varactor they are the coefficients of a cubic spline added to log C, and of a shorter one added to R. For
// a bank they are the same two corrections for each bit.

const CAPACITANCE_KNOTS = 17;
const RESISTANCE_KNOTS = 4;
/** The share by which the capacitor of a bank's bit is expected to be off. */
export const BIT_TOLERANCE = 0.1;

/** Pairs of an index into the shape and the factor on that number. */
type Weights = readonly (readonly [index: number, factor: number])[];

/** A nominal branch, and how a shape changes the logarithm of its capacitance and its resistance. */
export interface ShapedBranch extends Branch {
  readonly nepersBy: Weights;
  readonly ohmsBy: Weights;
}

export interface Element {
  /** The first of the board's tunables that has the value which this element follows. */
  readonly leader: number;
  /**
   * What is expected of the shape before any data, as an inverse covariance. The embedding's coefficients absorb any
   * scale of C and any capacitance in series or in parallel; of all equivalent curves, this picks the nearest to nominal.
   */
  readonly prior: Matrix;
  /** How many of the shape's first numbers concern the capacitance. */
  readonly capacitances: number;
  /** Set if no netlist names this element. */
  readonly isGuessed?: boolean;
  branchesAt(value: number): ShapedBranch[];
  stored(shape: readonly number[]): FittedCurve;
}

/** The data, with the elements to fit to them. */
export interface EmbeddingData extends FitData {
  readonly elements: readonly Element[];
}

export function shaped({ farads, ohms, nepersBy, ohmsBy }: ShapedBranch, shape: readonly number[]): Branch {
  const change = (weights: Weights): number => weights.reduce((sum, [index, factor]) => sum + factor * shape[index], 0);
  return { farads: farads * Math.exp(change(nepersBy)), ohms: ohms + change(ohmsBy) };
}

/** One element for each tunable part of the netlist. */
export function netlistElements({ board, ranges }: FitData): Element[] {
  const groups = leaders(board);
  return tunablesOf(board).flatMap(({ part }, v) => {
    if (!part) return [];
    if (part.kind === "bank") return bankElement(part.name, groups[v], nominalBranches(part));
    return varactorElement(part.name, groups[v], ranges[v], nominalCurve(part), isDiode(part) ? 1 : 2);
  });
}

/** `doubt` widens the prior: 1 suits a data sheet's curve. */
export function varactorElement(name: string, leader: number, range: Span, nominal: LoadCurve, doubt: number): Element {
  const branchAt = (volts: number): ShapedBranch => ({
    ...nominal(volts),
    nepersBy: cubicSplines(0, CAPACITANCE_KNOTS, fractionOf(range, volts)),
    ohmsBy: cubicSplines(CAPACITANCE_KNOTS, RESISTANCE_KNOTS, fractionOf(range, volts)),
  });
  return {
    leader,
    capacitances: CAPACITANCE_KNOTS,
    prior: curvePrior(doubt),
    branchesAt: (volts) => [branchAt(volts)],
    stored(shape) {
      const curve = tabulated(name, range, (volts) => shaped(branchAt(volts), shape));
      // The fit cannot tell a constant resistance in the varactor from one in the fixed network, so R is shifted to be nowhere negative.
      const least = Math.min(0, ...curve.ohms);
      return { ...curve, ohms: curve.ohms.map((ohms) => ohms - least) };
    },
  };
}

export function bankElement(name: string, leader: number, nominal: readonly Branch[], doubt = 1): Element {
  const bits = nominal.length - 1;
  // The coefficients absorb the fixed capacitor, so only the switched ones have a shape.
  const branches = nominal.map(
    (branch, at): ShapedBranch => ({
      ...branch,
      nepersBy: at === 0 ? [] : [[at - 1, 1]],
      ohmsBy: at === 0 ? [] : [[bits + at - 1, 1]],
    }),
  );
  // A smaller capacitor usually has a smaller switch, of more resistance.
  const deviations = [
    ...Array<number>(bits).fill(BIT_TOLERANCE),
    ...Array.from({ length: bits }, (_, bit) => 3 * Math.SQRT2 ** (bits - 1 - bit)),
  ];
  return {
    leader,
    capacitances: bits,
    prior: Matrix.diag(deviations.map((deviation) => (doubt * deviation) ** -2)),
    branchesAt: (code) => switchedOn(branches, code),
    stored: (shape) =>
      tabulatedBank(
        name,
        branches.map((branch) => shaped(branch, shape)),
      ),
  };
}

/** A varactor's shape is expected to be small and smooth. */
function curvePrior(doubt: number): Matrix {
  const rows: number[][] = [];
  const size = CAPACITANCE_KNOTS + RESISTANCE_KNOTS;
  const expect = (stencil: readonly number[], from: number, count: number, deviation: number): void => {
    for (let first = from; first + stencil.length <= from + count; first++) {
      rows.push(Array.from({ length: size }, (_, at) => (stencil[at - first] ?? 0) / deviation));
    }
  };
  expect([1], 0, CAPACITANCE_KNOTS, 0.05 * doubt);
  expect(Array(CAPACITANCE_KNOTS - 2).fill(1 / (CAPACITANCE_KNOTS - 2)), 1, CAPACITANCE_KNOTS - 2, 0.002);
  expect([1, -3, 3, -1], 0, CAPACITANCE_KNOTS, 0.008);
  expect([1], CAPACITANCE_KNOTS, RESISTANCE_KNOTS, 0.5 * doubt);
  expect([1, -2, 1], CAPACITANCE_KNOTS, RESISTANCE_KNOTS, 0.5);
  const conditions = new Matrix(rows);
  return conditions.transpose().mmul(conditions);
}

/** Of the `count` uniform cubic B-splines that span 0 to 1, numbered from `first`, those that are not zero. */
function cubicSplines(first: number, count: number, fraction: number): Weights {
  return Array.from({ length: count }, (_, knot) => {
    const distance = Math.abs(fraction * (count - 3) + 1 - knot);
    return [first + knot, (Math.max(0, 2 - distance) ** 3 - 4 * Math.max(0, 1 - distance) ** 3) / 6] as const;
  }).filter(([, value]) => value > 0);
}
