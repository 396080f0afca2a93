import type { Network } from "../../rf/network.js";

/** −32 dB. Two measurements of the same thing may differ by this much in any S-parameter, beyond their noise. */
export const TOLERANCE = 0.025;

/** The chance that noise alone carries some point of a sweep past its margin. */
const FALSE_ALARMS = 1e-5;
/** An analyser's noise varies over its range, so it is estimated from blocks of about this many frequencies. */
const BLOCK = 16;

/** Where a quantity that is known at each frequency is furthest beyond its limit. */
export interface Excess {
  readonly size: number;
  readonly hz: number;
}

/** A test of one trace. `margin` is the allowance for noise at each frequency, where it has been measured. */
export type TraceTest<Miss> = (network: Network, margin?: Float64Array) => Miss | undefined;

export function excessOver(
  limit: number,
  sizes: Float64Array,
  frequencies: Float64Array,
  margin?: Float64Array,
): Excess | undefined {
  let [worst, most] = [-1, limit];
  for (let point = 0; point < sizes.length; point++) {
    const beyondNoise = sizes[point] - (margin?.[point] ?? 0);
    if (beyondNoise > most) [worst, most] = [point, beyondNoise];
  }
  return worst < 0 ? undefined : { size: sizes[worst], hz: frequencies[worst] };
}

/** The largest difference in any measured S-parameter, at each frequency. */
export function differences(a: Network, b: Network): Float64Array {
  const stride = 2 * a.z0.length ** 2;
  const squares = new Float64Array(a.frequencies.length);
  for (let at = 0; at < a.s.length; at += 2) {
    const [point, square] = [Math.floor(at / stride), squaredDifference(a, b, at)];
    if (square > squares[point]) squares[point] = square;
  }
  return squares.map(Math.sqrt);
}

/**
 * How large noise alone may make the difference of two values, at each frequency, from two sweeps of one state. An echo
 * that differs in every sweep counts as noise. With a variance estimated from ν complex values, a squared difference
 * over that variance follows F(2, 2ν), which exceeds x with the probability (1 + x/ν)^−ν.
 */
export function noiseMargin(a: Network, b: Network): Float64Array {
  const points = a.frequencies.length;
  const stride = a.s.length / points;
  const blocks = Math.max(1, Math.round(points / BLOCK));
  const margin = new Float64Array(points);
  for (let block = 0; block < blocks; block++) {
    const [from, to] = [block, block + 1].map((edge) => Math.round((edge * points) / blocks));
    let [sum, values] = [0, 0];
    for (let at = from * stride; at < to * stride; at += 2) {
      const square = squaredDifference(a, b, at);
      if (square >= 0) [sum, values] = [sum + square, values + 1];
    }
    margin.fill(Math.sqrt(sum * ((a.s.length / 2 / FALSE_ALARMS) ** (1 / values) - 1)), from, to);
  }
  return margin;
}

/** NaN for a parameter that was not measured. */
function squaredDifference({ s: a }: Network, { s: b }: Network, at: number): number {
  return (a[at] - b[at]) ** 2 + (a[at + 1] - b[at + 1]) ** 2;
}
