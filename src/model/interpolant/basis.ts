import { fractionOf } from "../../board/tunables.js";
import type { Interpolant } from "../../records/model.js";

export type { Interpolant };
export type Basis = Interpolant["basis"];
export type SplineBasis = Extract<Basis, { kind: "spline" }>;
export type SplineAxis = SplineBasis["axes"][number];
export type KernelBasis = Exclude<Basis, SplineBasis>;

export function basisSize(basis: Basis): number {
  if (basis.kind !== "spline") return basis.centres.length + 1;
  return basis.axes.reduce((size, { degree, knots }) => size * (knots.length - degree - 1), 1);
}

/** Adds the interpolant's value at a state to `into`. */
export function addInterpolant(interpolant: Interpolant, across: readonly number[], into: Float64Array): void {
  const sum = interpolant.polar ? new Float64Array(into.length) : into;
  addWeighted(interpolant, across, sum);
  if (interpolant.polar) addPolar(into, sum);
}

/** Adds values that are given as magnitude and phase to complex ones. */
function addPolar(into: Float64Array, polar: Float64Array): void {
  for (let at = 0; at < into.length; at += 2) {
    into[at] += polar[at] * Math.cos(polar[at + 1]);
    into[at + 1] += polar[at] * Math.sin(polar[at + 1]);
  }
}

function addWeighted({ basis, weights }: Interpolant, across: readonly number[], into: Float64Array): void {
  const place = basis.spans.map((span, v) => fractionOf(span, across[v]));
  const add = (index: number, factor: number): void => {
    for (let at = 0, from = index * into.length; at < into.length; at++) into[at] += factor * weights[from + at];
  };
  if (basis.kind !== "spline") {
    for (const [index, centre] of basis.centres.entries()) add(index, kernel(basis, centre, place));
    add(basis.centres.length, 1);
    return;
  }
  const splines = basis.axes.map((axis, v) => splinesAt(axis, place[v]));
  const descend = (v: number, index: number, factor: number): void => {
    if (v === splines.length) {
      add(index, factor);
      return;
    }
    const { degree, knots } = basis.axes[v];
    const first = index * (knots.length - degree - 1) + splines[v].first;
    for (const [at, value] of splines[v].values.entries()) descend(v + 1, first + at, factor * value);
  };
  descend(0, 0, 1);
}

/** The correlation between two places: a Gaussian, or a product of Matérn 5/2 functions, which allows sharper features. */
export function kernel(
  { kind, widths }: Pick<KernelBasis, "kind" | "widths">,
  a: readonly number[],
  b: readonly number[],
): number {
  let exponent = 0;
  let factor = 1;
  for (let v = 0; v < a.length; v++) {
    const distance = Math.abs(a[v] - b[v]) / widths[v];
    if (kind === "gaussian") exponent += (distance * distance) / 2;
    else {
      exponent += distance;
      factor *= 1 + distance + (distance * distance) / 3;
    }
  }
  return factor * Math.exp(-exponent);
}

/** The B-splines that are not zero at `x` (Cox–de Boor). Beyond an end, the last polynomial piece goes on. */
export function splinesAt({ degree, knots }: SplineAxis, x: number): { first: number; values: number[] } {
  let piece = degree;
  while (piece < knots.length - degree - 2 && x >= knots[piece + 1]) piece++;
  const values = [1];
  for (let order = 1; order <= degree; order++) {
    let carried = 0;
    for (let at = 0; at < order; at++) {
      const [left, right] = [knots[piece + at + 1 - order], knots[piece + at + 1]];
      const share = values[at] / (right - left);
      values[at] = carried + (right - x) * share;
      carried = (x - left) * share;
    }
    values.push(carried);
  }
  return { first: piece - degree, values };
}
