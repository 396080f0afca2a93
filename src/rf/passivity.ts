import { type Finding, finding } from "../findings/finding.js";
import type { Network } from "./network.js";

/** 1.6 dB. Noise and an ordinary calibration leave a full reflection well below this. */
const MOST_PASSIVE = 1.2;

/** The largest |S| of a network, over its measured parameters and frequencies. */
export function largestMagnitude({ s }: Pick<Network, "s">): number {
  let most = 0;
  for (let at = 0; at < s.length; at += 2) {
    const power = s[at] * s[at] + s[at + 1] * s[at + 1];
    if (power > most) most = power;
  }
  return Math.sqrt(most);
}

/** The finding, if `largest`, from `largestMagnitude`, is more than a passive board can give. */
export function notPassive(largest: number): Finding | undefined {
  return largest > MOST_PASSIVE ? finding("file-not-passive", { largest }) : undefined;
}

/**
 * The largest singular value of S at each frequency, for one port or two: the most by which any incident waves come
 * back larger. Parameters that were not measured count as zero, which can only lower it.
 */
export function largestGains({ frequencies, z0, s }: Network): Float64Array {
  if (z0.length === 1) return frequencies.map((_, point) => Math.hypot(s[2 * point], s[2 * point + 1]));
  return frequencies.map((_, point) => {
    const value = (at: number): number => s[8 * point + at] || 0;
    let squares = 0;
    for (let at = 0; at < 8; at++) squares += value(at) ** 2;
    // The squares of the two singular values add up to `squares`, and their product is |det S|².
    const re = value(0) * value(6) - value(1) * value(7) - value(2) * value(4) + value(3) * value(5);
    const im = value(0) * value(7) + value(1) * value(6) - value(2) * value(5) - value(3) * value(4);
    return Math.sqrt(squares / 2 + Math.sqrt(Math.max(0, squares ** 2 / 4 - re * re - im * im)));
  });
}

/** |S12 − S21| at each frequency, or zero where they were not both measured. */
export function asymmetries({ frequencies, z0, s }: Network): Float64Array {
  return frequencies.map((_, point) => {
    const at = 8 * point;
    return (z0.length === 2 && Math.sqrt((s[at + 2] - s[at + 4]) ** 2 + (s[at + 3] - s[at + 5]) ** 2)) || 0;
  });
}
