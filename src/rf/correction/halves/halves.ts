import { type Finding, finding } from "../../../findings/finding.js";
import { medianOf } from "../../../numerics/outliers.js";
import type { Calibration } from "../../../records/network.js";
import {
  add,
  type Complex,
  conjugate,
  divide,
  magnitude,
  multiply,
  ONE,
  power,
  powerDb,
  scale,
  squareRoot,
  subtract,
} from "../../complex.js";
import { advanced, delayOf, valuesOf } from "../../interpolate-delayed.js";
import { determinant, divideRight, entry, type Matrix, matrixOf, solve, submatrix } from "../../matrix.js";
import { matrixAt, type Network } from "../../network.js";
import type { Quality, Span } from "../method.js";
import { perfectCalibration } from "../terms.js";
import { throughFixtures } from "../through-fixtures.js";

// What every way of splitting a fixture needs. Each half has its port 1 facing the analyser.

/** −26 dB. A thru or a line passes more than this, even uncorrected, and a reflect less. */
export const LEAST_TRANSMISSION = 0.05;
/** A corrected thru's S12 and S21 differ by less than this share of their size. An uncorrected one's do not. */
const MOST_ASYMMETRY = 0.1;

export function twoPort(s11: Complex, s12: Complex, s21: Complex, s22: Complex): Matrix {
  return matrixOf(2, 2, (row, column) => [s11, s12, s21, s22][2 * row + column]);
}

export function turned(s: Matrix): Matrix {
  return submatrix(s, [1, 0], [1, 0]);
}

/** The transfer matrix, for which [b1; a1] = T·[a2; b2]. That of a cascade is the product of its parts'. */
export function transferOf(s: Matrix): Matrix {
  const cells = [scale(determinant(s), -1), entry(s, 0, 0), scale(entry(s, 1, 1), -1), ONE];
  return matrixOf(2, 2, (row, column) => divide(cells[2 * row + column], entry(s, 1, 0)));
}

/** The S-matrix, at one point, of a standard that was `measured` between the two halves. */
export function deembedded(measured: Network, halves: readonly Network[], point: number): Matrix {
  const [left, right] = halves.map((half) => matrixAt(half, point));
  const t = divideRight(solve(transferOf(left), transferOf(matrixAt(measured, point))), transferOf(turned(right)));
  const [s11, s12, s21, s22] = [entry(t, 0, 1), determinant(t), ONE, scale(entry(t, 1, 0), -1)].map((cell) =>
    divide(cell, entry(t, 1, 1)),
  );
  return twoPort(s11, s12, s21, s22);
}

export function largerReflection(s: Matrix): number {
  return Math.max(magnitude(entry(s, 0, 0)), magnitude(entry(s, 1, 1)));
}

/** The values as they count for a phase: by their weight, and none more than one of size 1. */
function weighted(values: readonly Complex[], weights?: readonly number[]): Complex[] {
  return values.map((value, point) => scale(value, (weights?.[point] ?? 1) / Math.max(1, magnitude(value))));
}

/** The cosine of the phase of the lower half of a sweep. */
function lowerSign(values: readonly Complex[]): number {
  const lower = values.slice(0, Math.ceil(values.length / 2)).reduce(add);
  return lower[0] / magnitude(lower);
}

/** The cosine of the phase that some values would have at 0 Hz: 1 for a line, and −1 for one that inverts. */
export function signAtZeroHz(
  frequencies: Float64Array,
  values: readonly Complex[],
  weights?: readonly number[],
): number {
  const known = weighted(values, weights);
  return lowerSign(advanced(frequencies, known, delayOf(frequencies, known)));
}

/**
 * The square roots that follow each other smoothly, and would be positive at 0 Hz. A point's weight, from 0 to 1, says
 * how far it can be trusted.
 */
export function smoothRoots(
  frequencies: Float64Array,
  squares: readonly Complex[],
  weights?: readonly number[],
): Complex[] {
  const seconds = delayOf(frequencies, weighted(squares, weights));
  let recent: Complex = [0, 0];
  const slow = advanced(frequencies, squares, seconds).map((square, point) => {
    const either = squareRoot(square);
    const root = scale(either, multiply(either, conjugate(recent))[0] < 0 ? -1 : 1);
    // The last few good points are remembered, so that bad ones do not negate all that follow.
    const share = 0.3 * (weights?.[point] ?? 1);
    if (magnitude(root) > 0) recent = add(scale(recent, 1 - share), scale(root, share / magnitude(root)));
    return root;
  });
  const sign = lowerSign(weighted(slow, weights)) < 0 ? -1 : 1;
  return advanced(frequencies, slow, -seconds / 2).map((root) => scale(root, sign));
}

export function medianTransmission(network: Network): number {
  return medianOf(valuesOf(network, 1, 0).map((value) => magnitude(value) || 0));
}

export function isReciprocal(network: Network): boolean {
  const back = valuesOf(network, 0, 1);
  const shares = valuesOf(network, 1, 0).map((forth, point) => magnitude(divide(subtract(forth, back[point]), forth)));
  return medianOf(shares) < MOST_ASYMMETRY;
}

/** The stretches of neighbouring points for which something holds. */
export function spansWhere(frequencies: Float64Array, holds: readonly boolean[]): Span[] {
  const spans: [number, number][] = [];
  for (const [point, hz] of frequencies.entries()) {
    if (holds[point] && holds[point - 1]) spans[spans.length - 1][1] = hz;
    else if (holds[point]) spans.push([hz, hz]);
  }
  return spans;
}

/** The thru de-embedded from itself, at the worst of the points that are not `unsound`. */
export function selfCheck(
  thru: Network,
  halves: readonly Network[],
  unsound: readonly boolean[],
): Omit<Quality, "how"> {
  let [reflection, gainDb, degrees] = [0, 0, 0];
  for (const point of thru.frequencies.keys()) {
    if (unsound[point]) continue;
    const s = deembedded(thru, halves, point);
    reflection = Math.max(reflection, largerReflection(s));
    for (const through of [entry(s, 1, 0), entry(s, 0, 1)]) {
      gainDb = Math.max(gainDb, Math.abs(powerDb(power(through))));
      degrees = Math.max(degrees, Math.abs((Math.atan2(through[1], through[0]) * 180) / Math.PI));
    }
  }
  return {
    thru: { reflectionDb: powerDb(reflection ** 2), gainDb, degrees },
    unsoundHz: spansWhere(thru.frequencies, unsound),
  };
}

export function calibrationOf(halves: readonly Network[]): Omit<Calibration, "method"> {
  const { frequencies } = halves[0];
  const fixtures = halves.map((network) => ({ network }));
  return { frequencies, terms: throughFixtures(perfectCalibration(frequencies), fixtures).terms, halves };
}

/** For a sweep that is not of the standard that it was given as. */
export function wrongStandard(standard: string, text: string): Finding {
  return finding("wrong-standard", { standard, text });
}
