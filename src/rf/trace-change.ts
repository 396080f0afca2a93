import type { Network } from "./network.js";

/** With fewer frequencies than this, neighbouring points of a real change need not be alike. */
const LEAST_POINTS = 50;
/** How often noise alone may pass for a change. */
const FALSE_ALARMS = 1e-5;
/** The correlation of N noisy values has a Rayleigh distribution, and exceeds this over √N that often. */
const SIGNIFICANT = Math.sqrt(-Math.log(FALSE_ALARMS));

/** How two sweeps of one state differ, in mean squares over all measured S-parameters and frequencies. */
export interface TraceChange {
  readonly total: number;
  /** The part of `total` that may be a real change. It is all of it where the sweep is not `separable`. */
  readonly systematic: number;
  /** True where there are enough frequencies to tell a change from noise. */
  readonly separable: boolean;
  /** How many complex values were compared. */
  readonly values: number;
}

/**
 * Noise is independent from one frequency to the next, and a change of the board or its cables is not. So the size of
 * a change is the correlation between neighbouring points of the difference, and the rest is the noise of both sweeps.
 */
export function changeBetween(a: Network, b: Network): TraceChange {
  const stride = 2 * a.z0.length ** 2;
  let [values, squares, pairs, re, im] = [0, 0, 0, 0, 0];
  for (let at = 0; at < a.s.length; at += 2) {
    const [x, y] = [a.s[at] - b.s[at], a.s[at + 1] - b.s[at + 1]];
    if (Number.isNaN(x + y)) continue; // a parameter that was not measured
    values++;
    squares += x * x + y * y;
    if (at < stride) continue;
    const [u, v] = [a.s[at - stride] - b.s[at - stride], a.s[at + 1 - stride] - b.s[at + 1 - stride]];
    pairs++;
    re += x * u + y * v;
    im += y * u - x * v;
  }
  const total = squares / values;
  if (a.frequencies.length < LEAST_POINTS) return { total, systematic: total, separable: false, values };
  const correlated = Math.min(total, Math.hypot(re, im) / pairs);
  const systematic = correlated > (SIGNIFICANT * total) / Math.sqrt(pairs) ? correlated : 0;
  return { total, systematic, separable: true, values };
}

/** The mean square of the smallest change that would have stood out from the noise. */
export function leastVisible({ total, separable, values }: TraceChange): number {
  return separable ? (SIGNIFICANT * total) / Math.sqrt(values) : total;
}

/**
 * The factor by which the mean square of so many complex Gaussian values exceeds its expected size no more often than
 * the false-alarm rate: the usual tail bound of the gamma distribution.
 */
export function scatter(values: number): number {
  return 1 + SIGNIFICANT * Math.sqrt(2 / values) + SIGNIFICANT ** 2 / values;
}

/** The mean square of one sweep's noise, for two sweeps of a state that has settled. */
export function noiseIn({ total, systematic, separable }: TraceChange): number {
  return (total - (separable ? systematic : 0)) / 2;
}
