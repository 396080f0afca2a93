import { fractionOf, type Span } from "../../board/tunables.js";

/** Products of B-splines, one along each tunable's scale. */
export interface SplineBasis {
  readonly kind: "spline";
  readonly spans: readonly Span[];
  readonly axes: readonly SplineAxis[];
}

export interface SplineAxis {
  readonly degree: number;
  /** Fractions of the span. Each end is repeated `degree` + 1 times. */
  readonly knots: readonly number[];
}

/** One bell around each of some measured states, and then a constant. */
export interface KernelBasis {
  readonly kind: "gaussian" | "matern";
  readonly spans: readonly Span[];
  /** Along each tunable, as a fraction of its span. */
  readonly widths: readonly number[];
  /** [state][tunable], as fractions. */
  readonly centres: readonly (readonly number[])[];
}

export type Basis = SplineBasis | KernelBasis;

/** A smooth function of the tunables that is added to a model's S-parameters. */
export interface Interpolant {
  readonly basis: Basis;
  /** For each function of the basis, its factors, laid out as `Network.s`. */
  readonly weights: Float64Array;
}

export function basisSize(basis: Basis): number {
  if (basis.kind !== "spline") return basis.centres.length + 1;
  return basis.axes.reduce((size, { degree, knots }) => size * (knots.length - degree - 1), 1);
}

/** Adds the interpolant's value at a state to `into`. */
export function addInterpolant({ basis, weights }: Interpolant, across: readonly number[], into: Float64Array): void {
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
