import { Matrix as RealMatrix } from "ml-matrix";
import { minimise, type Problem } from "../numerics/least-squares.js";
import { add, type Complex, divide, multiply, scale, subtract } from "../rf/complex.js";
import { entry, inverse, type Matrix, matrixOf, product, sum } from "../rf/matrix.js";
import type { Bridge, Stage } from "./decoupling-result.js";
import { LOSSLESS, type Losses } from "./reactance.js";
import { nearbyRoot, quadraticRoots } from "./roots.js";
import { admittanceAfter, reactancesOf } from "./stage.js";

// Each function takes the reciprocal impedance matrix of the two or three elements that its stage works on, and
// gives every stage that makes the bridged entries of Y' zero.

/** x_n = (a·x_m + b) / (c·x_m + d) */
type Moebius = readonly [a: number, b: number, c: number, d: number];
type Quadratic = [a: number, b: number, c: number];

/** Ω. A bridge beyond this is left open, and no series part is this large. */
const OPEN = 1e8;
/** A relative mutual conductance that no longer matters. It sets the scale of the fit's errors. */
const SMALL_CONDUCTANCE = 0.03;
/** Radians. */
const STARTS = [
  [0, 0, 0],
  [1, 1, 1],
  [-1, -1, -1],
];

/**
 * DN1 with series impedance Z1 and bridge Z3: (Z11 + Z1)·(Z22 + Z1) − Z21² + Z21·Z3 = 0. For each of the four
 * coil and capacitor cases this is a real quadratic in X1. The least X1² + X3² comes first.
 */
export function solveDn1(z: Matrix, losses: Losses): Stage[] {
  const mutual = entry(z, 1, 0);
  // Z = offset + X·slope, for X of this sign.
  const kinds: { sign: number; offset: Complex; slope: Complex }[] = [
    { sign: 1, offset: [0, 0], slope: [1 / losses.q, 1] },
    { sign: -1, offset: [losses.capacitorOhms, 0], slope: [0, 1] },
  ];
  const found: [x1: number, x3: number][] = [];
  for (const series of kinds) {
    const [first, second] = [add(entry(z, 0, 0), series.offset), add(entry(z, 1, 1), series.offset)];
    for (const bridge of kinds) {
      // X3 = a·X1² + b·X1 + c, which has to be real.
      const [a, b, c] = [
        multiply(series.slope, series.slope),
        multiply(series.slope, add(first, second)),
        add(multiply(first, second), multiply(mutual, subtract(bridge.offset, mutual))),
      ].map((term) => divide(term, scale(multiply(mutual, bridge.slope), -1)));
      for (const x1 of quadraticRoots(a[1], b[1], c[1])) {
        const x3 = (a[0] * x1 + b[0]) * x1 + c[0];
        if ((x1 < 0 ? -1 : 1) === series.sign && Math.sign(x3) === bridge.sign) found.push([x1, x3]);
      }
    }
  }
  return found
    .filter(([x1]) => Math.abs(x1) < OPEN)
    .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))
    .map(([x1, x3]) => ({ kind: "DN1", series: [x1, x1], bridges: bridgesOf([x3]) }));
}

/** DN2: bridges 1–2 and 1–3, and series parts 2 and 3 equal. The root with the smaller reactances comes first. */
export function solveDn2(z: Matrix, losses: Losses): Stage[] {
  const relation = relations(z);
  const [second, third] = [relation(0, 1), relation(0, 2)];
  const size = (stage: Stage): number => Math.hypot(...reactancesOf([stage]));
  return quadraticRoots(...agreement(second, third))
    .flatMap((x1) => completed(z, losses, [x1, image(second, x1)], dn2))
    .sort((a, b) => size(a) - size(b));
}

/** DN3: all three bridges. For about a third of antennas its two roots are complex. */
export function solveDn3(z: Matrix, losses: Losses): Stage[] {
  const relation = relations(z);
  const [second, third] = [relation(0, 1), relation(0, 2)];
  return quadraticRoots(...agreement(compose(relation(1, 2), second), third)).flatMap((x1) =>
    completed(z, losses, [x1, image(second, x1), image(third, x1)], dn3),
  );
}

/** Where no DN3 is exact, those that leave the least mutual conductance relative to the ports' conductances, Re Y'_mn / √(G_m·G_n). */
export function approximateDn3(z: Matrix): Stage[] {
  // Each series part is counted from its element's resonance, as an angle, so that the search is bounded.
  const seriesAt = (angles: readonly number[]): number[] =>
    angles.map((angle, n) => entry(z, n, n)[0] * Math.tan(angle) - entry(z, n, n)[1]);
  const problem: Problem = {
    prior: RealMatrix.zeros(3, 3),
    varianceOf: () => SMALL_CONDUCTANCE ** 2,
    at(angles) {
      const y = admittanceAfter(z, { kind: "DN3", series: seriesAt(angles), bridges: [] }, LOSSLESS);
      const g = (m: number, n: number): number => entry(y, m % 3, n % 3)[0];
      return { errors: Float64Array.from(angles, (_, m) => g(m, m + 1) / Math.sqrt(g(m, m) * g(m + 1, m + 1))) };
    },
  };
  return STARTS.flatMap((start) => {
    const { x } = minimise(problem, start, { steps: 25, tolerance: 0.01, damping: 2000 });
    return completed(z, LOSSLESS, seriesAt(x), dn3);
  });
}

/** The bridges' reactances, in the order 1–2, 1–3, 2–3. */
function bridgesOf(reactances: readonly number[]): Bridge[] {
  return reactances.map((x, at) => ({ ports: at < 2 ? [1, at + 2] : [2, 3], x }));
}

function dn2([a, b, ...bridges]: number[]): Stage {
  return { kind: "DN2", series: [a, b, b], bridges: bridgesOf(bridges) };
}

function dn3([a, b, c, ...bridges]: number[]): Stage {
  return { kind: "DN3", series: [a, b, c], bridges: bridgesOf(bridges) };
}

/**
 * A bridge cancels only Im Y'_mn, so the series parts have to clear Re Y' = (R + B·R⁻¹·B)⁻¹, where Z + diag(jX) =
 * R + jB. Entry (m, n) of R + B·R⁻¹·B holds no series part but x_m and x_n, and is linear in each.
 */
function relations(z: Matrix): (m: number, n: number) => Moebius {
  const [r, b] = [0, 1].map((part) => matrixOf(z.rows, z.rows, (m, n) => [entry(z, m, n)[part], 0]));
  const g = inverse(r);
  const gb = product(g, b);
  const constant = sum(r, product(b, gb));
  return (m, n) => [-entry(gb, m, n)[0], -entry(constant, m, n)[0], entry(g, m, n)[0], entry(gb, n, m)[0]];
}

function image([a, b, c, d]: Moebius, x: number): number {
  return (a * x + b) / (c * x + d);
}

function compose([a, b, c, d]: Moebius, [e, f, g, h]: Moebius): Moebius {
  return [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h];
}

/** Zero where two maps give the same value. */
function agreement([a, b, c, d]: Moebius, [e, f, g, h]: Moebius): Quadratic {
  return [a * g - e * c, a * h + b * g - e * d - f * c, b * h - f * d];
}

/** Adds the bridges to lossless series values, then moves all values to where lossy parts do the same. */
function completed(z: Matrix, losses: Losses, series: number[], build: (values: number[]) => Stage): Stage[] {
  if (!series.every((x) => Math.abs(x) < OPEN)) return [];
  // A stage has one bridge for each of its free series values.
  const pairs = bridgesOf(series).map(({ ports }) => ports);
  const mutuals = (stage: Stage, parts: Losses): Complex[] => {
    const y = admittanceAfter(z, stage, parts);
    return pairs.map(([m, n]) => entry(y, m - 1, n - 1));
  };
  const lossless = [...series, ...mutuals(build(series), LOSSLESS).map(([, siemens]) => -1 / siemens)];
  const lossy = losses === LOSSLESS ? undefined : nearbyRoot((x) => mutuals(build(x), losses).flat(), lossless);
  const stage = build(lossy ?? lossless);
  return [{ ...stage, bridges: stage.bridges.filter(({ x }) => Math.abs(x) < OPEN) }];
}
